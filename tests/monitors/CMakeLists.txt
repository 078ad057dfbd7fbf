add_pytest(monitor_packets SERIAL PATHS .)
