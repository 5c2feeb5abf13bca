"""From files to a manager's questions: is it growing, will it last, and what matters most?"""

from popcore.assessment.answers import Assessment, combine
from popcore.assessment.each import assess_each
from popcore.assessment.evidence import Evidence, reduction
from popcore.assessment.files import assess

__all__ = ["Assessment", "Evidence", "assess", "assess_each", "combine", "reduction"]
