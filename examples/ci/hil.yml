# A GitHub Actions workflow that gates a model on emulated boards, then on a real one.
#
# Copy this file to .github/workflows/, and test_hand.py to the top of your repository. Set the repository
# variable MYOEDGE_URL to the git URL of myoedge. For the second job, add a self-hosted runner with the label
# emg-rig and a board plugged in, and set RIG_BOARD to that board's name in `myoedge boards`.
name: hil

on: [push, workflow_dispatch]

env:
  MYOEDGE_URL: ${{ vars.MYOEDGE_URL }}
  RIG_BOARD: ${{ vars.RIG_BOARD }}
  RECORDINGS: simulated # Yours: a folder with train/ and test/.

jobs:
  emulated:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install "myoedge[emu] @ git+$MYOEDGE_URL"
      - name: Simulate recordings (remove this step once you have your own)
        run: myoedge demo -o .
      - run: myoedge train "$RECORDINGS/train" -o hand.myo
      # To catch regressions too, commit a run's hil.json as baseline.json and add --baseline baseline.json.
      - run: >-
          myoedge hil hand.myo "$RECORDINGS/test" --board emu-m0,emu-m4
          --min-accuracy 0.8 --max-latency-ms 150 --max-flash 16k --max-ram 8k
          --report hil.html --junit hil.xml --json > hil.json
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: emulated
          path: |
            hand.myo
            hil.*
            ${{ env.RECORDINGS }}/test

  rig:
    needs: emulated
    if: vars.RIG_BOARD != ''
    runs-on: [self-hosted, emg-rig]
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: emulated
      - run: python3 -m venv .venv && .venv/bin/pip install "myoedge[emu] @ git+$MYOEDGE_URL" pytest
      # The test holds the port from flashing to its verdict, so other jobs on this runner wait their turn.
      - run: .venv/bin/pytest test_hand.py --myoedge-board "$RIG_BOARD" --junitxml rig.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: rig
          path: rig.xml
