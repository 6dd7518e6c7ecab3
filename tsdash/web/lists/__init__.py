"""The one list: search, filters, paging and keys. Its browser half is assets/lists.

A list is HTML from templates, not Dash components: a thousand cells then cost a few milliseconds at either end,
and the keyboard works on real table rows. To add one, follow pages/leads and templates/leads/list.html:

1. In a module of `pages`, make a `page.ListPage` with a function that draws it, and give the module its `layout`
   and `register`. Name it in `shell.SECTIONS`. The page that a row opens sets `SECTION` to the list's path, and
   gets next, previous and back.
2. That function gets a `view.View`: the run, and the checked state of the address. `index.KeyIndex` applies the
   search and the common filters to any objects, `view.paging` cuts out the page, and `rendering.render` draws it.
3. Its template extends list_page.html and fills `title`, `columns`, `rows` and `empty`. A row is
   `<tr data-row="KEY" tabindex="-1">`, and its first link is what it opens. Rows whose keys agree up to a colon
   count as the same row from one drawing to the next.
4. For triage, put `list.triage_tools(rows)` in the block `tools`, `list.tick_heading()` and `list.tick_cell()` in
   the first column, and `data-seen="{{ seen(run_id, [(series_id, rank, version), ...]) }}"` on each row.
   With `seen_in_all`, and `every=true` for the tools, the rows of all pages can be selected at once.
"""
