"""Plans, fronts and the choice among them, activities and their figures."""
