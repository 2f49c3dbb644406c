# The page's tests, which need a browser.

.PHONY: test-page
test-page: ## the page's tests, in headless Chromium
	@deploy/install-packages build test test-page
	@$(MAKE) $(AFRESH) $(PROGRAM)
	@$(PYTEST) -o pythonpath=tests/service tests/page $(PYTEST_FLAGS)
