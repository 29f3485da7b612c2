# `make test-slurm`: a real Slurm of one node, in a network namespace that has only loopback.

SLURM_PACKAGES := slurmctld slurmd slurm-client munge iproute2 procps util-linux python3-venv
AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)

test-slurm:
	@config/install-packages.sh $(BUILD_PACKAGES) $(SLURM_PACKAGES)
	@$(MAKE) build/equigrain $(VENV)/installed
	$(AS_ROOT) unshare --net --uts $(PYTHON) -B -m pytest tests/slurm

.PHONY: test-slurm
