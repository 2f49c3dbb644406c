# The Kubernetes manifests' tests, whose schemas come with a Python package.

VALIDATOR := build/manifest-validator

$(VALIDATOR)/installed: tests/manifests/requirements.txt
	@$(PYTHON) -m venv --clear $(@D)
	@$(@D)/bin/pip install --quiet --requirement $<
	@touch $@

.PHONY: test-manifests
test-manifests: ## the Kubernetes manifests against their schemas
	@deploy/install-packages test-openapi
	@$(MAKE) $(AFRESH) $(VALIDATOR)/installed
	@$(VALIDATOR)/bin/python -B -m pytest tests/manifests
