# The paper's experiments. docs/paper.md explains them.

SAMPLES ?= 10000000

.PHONY: paper
paper: ## rerun the paper's experiments into docs/paper.md; SAMPLES=n runs small
	@deploy/install-packages build paper
	@$(MAKE) $(AFRESH) $(PROGRAM)
	@$(PYTHON) -B tests/paper/reproduce.py --program $(PROGRAM) --samples $(SAMPLES)
