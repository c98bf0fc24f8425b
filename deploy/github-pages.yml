# A signed mirror on GitHub Pages. docs/mirror.md says how to set it up.
# Copy this file to .github/workflows/ in your own copy of the polhode repository.
#
# The only state is the tree itself, which the branch gh-pages holds as a single commit. Pages serves that
# branch. The action deploy-pages is not used: it keeps no tree to fetch again, and it is reported to
# ignore a second deployment from the same commit, which is what a schedule makes.
name: polhode mirror

on:
  schedule:
    - cron: "23 */6 * * *" # not on the hour, when GitHub delays or drops the most jobs
  workflow_dispatch:

concurrency: polhode-mirror

defaults:
  run:
    shell: bash # unlike the default, this fails if any command of a pipe does

jobs:
  mirror:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: write
      pages: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"

      - name: Install polhode
        run: pip install '.[server]'

      - name: Fetch the published tree
        run: |
          mkdir -p "$RUNNER_TEMP/site/.learnt" "$RUNNER_TEMP/data"
          # If GitHub does not answer, the job ends here. That must not pass for a first run.
          former=$(git ls-remote origin refs/heads/gh-pages | cut -f 1)
          if [ -n "$former" ]; then
            git fetch --depth=1 origin "$former"
            git archive "$former" | tar -x -C "$RUNNER_TEMP/site"
          fi
          cp -r "$RUNNER_TEMP/site/.learnt" "$RUNNER_TEMP/data/upstreams-1"
          echo "FORMER_COMMIT=$former" >> "$GITHUB_ENV"

      - name: Bring the tree up to date
        id: publish
        env:
          SIGNING_KEY: ${{ secrets.POLHODE_SIGNING_KEY }}
          SECOND_KEY: ${{ secrets.POLHODE_SECOND_KEY }} # set only while you rotate keys
        run: |
          : "${SIGNING_KEY:?set the repository secret POLHODE_SIGNING_KEY}"
          polhode-server publish "$RUNNER_TEMP/site" \
            --config deploy/server.toml --data-dir "$RUNNER_TEMP/data" \
            --key <(echo "$SIGNING_KEY") --key <(echo "${SECOND_KEY:-$SIGNING_KEY}")

      # The tree is whole even if publish has failed, and may hold a new message.
      - name: Push the tree
        if: ${{ !cancelled() && steps.publish.outcome != 'skipped' }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          cd "$RUNNER_TEMP/site"
          test -f v1/head
          touch .nojekyll # Pages then serves the files as they are
          # What the forecast and any fit of H(t) have learnt from earlier runs is kept for the next.
          find ../data/upstreams-1 -name '*.json' -exec cp {} .learnt ';'
          export GIT_DIR="$GITHUB_WORKSPACE/.git" GIT_WORK_TREE=. GIT_INDEX_FILE="$RUNNER_TEMP/index"
          git add --all -- . ':!.publishing'
          tree=$(git write-tree)
          if [ -z "$FORMER_COMMIT" ] || [ "$tree" != "$(git rev-parse "$FORMER_COMMIT^{tree}")" ]; then
            commit=$(git -c user.name=polhode -c user.email=polhode@invalid commit-tree -m Publish "$tree")
            git push --force-with-lease="gh-pages:$FORMER_COMMIT" origin "$commit:refs/heads/gh-pages"
            # GitHub does not promise to build after a push that a workflow has made.
            gh api --method POST "repos/$GITHUB_REPOSITORY/pages/builds"
          fi

      - name: Check that the data still advance
        run: polhode info --source "$RUNNER_TEMP/site" --max-age 3d --on-stale raise
