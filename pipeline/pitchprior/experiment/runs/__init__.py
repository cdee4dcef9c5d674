"""The steps in a row: as a job, as a sweep, or as DVC's grid."""
