# Builds the image and checks it. To check your own cases, copy this and name them after `verify`.
name: container

on: [push, pull_request]

permissions:
  contents: read

jobs:
  verify:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: Build the image
        run: docker build -t seiche .
      - name: Check the built-in cases on two ranks
        run: docker run --rm seiche mpirun -np 2 seiche verify
      - name: Run and draw a case from the checkout
        run: |
          docker run --rm --user "$(id -u):$(id -g)" --volume "$PWD:/data" seiche sh -ec '
            mpirun -np 2 seiche run cases/dam-breach.toml -o dam-breach.nc
            seiche plot dam-breach.nc -o dam-breach.png'
      - uses: actions/upload-artifact@v4
        with:
          name: dam-breach
          path: dam-breach.png
