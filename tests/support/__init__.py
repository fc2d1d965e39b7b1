"""Problems and reference answers that the tests share."""
