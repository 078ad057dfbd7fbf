add_pytest(docs PATHS .)
