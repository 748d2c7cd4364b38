"""From a laser scan to the closed shell of a tank (JJG 702 table 1, appendix C form 3)."""
