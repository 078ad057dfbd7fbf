add_pytest(centrality_tool PATHS .)
