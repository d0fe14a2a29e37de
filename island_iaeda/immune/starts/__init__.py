"""Start tours made from relaxations, for costs on which nearest neighbours do badly."""
