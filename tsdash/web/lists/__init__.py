"""What the queue and the latest months share.

Both are HTML from templates, not Dash components: a thousand cells then cost a few milliseconds at either end,
and the keyboard works on real table rows. Their browser half is assets/list.js.
"""
