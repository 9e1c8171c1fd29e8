from wards.models.nurses import Membership, Nurse, StaffMember
from wards.models.rules import Rule
from wards.models.users import Role, User
from wards.models.wards import AbsenceKind, Group, ShiftType, Ward

__all__ = ["AbsenceKind", "Group", "Membership", "Nurse", "Role", "Rule", "ShiftType", "StaffMember", "User", "Ward"]
