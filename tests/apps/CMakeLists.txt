fnf_tests(apps fnf_apps)
