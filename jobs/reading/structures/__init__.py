"""From layers of faults and bedding, as they were saved, to the arrays that methods take."""
