"""The page frame and the plots that every HTML report shares."""
