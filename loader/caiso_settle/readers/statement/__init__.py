"""What a determinant file needs besides, when it is shaped like a statement of CAISO's."""
