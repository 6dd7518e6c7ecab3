"""Who is asking, and what they may do."""

from tsdash.web.access.guard import protect
from tsdash.web.access.identity import can_log_out, can_write, current_user, require_analyst
from tsdash.web.access.settings import Access

__all__ = ["Access", "can_log_out", "can_write", "current_user", "protect", "require_analyst"]
