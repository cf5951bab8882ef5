"""Why a case has no plan, what its limits cost, and all else that is worked out from a plan."""
