import shutil

import pytest


def test_the_ui_opens_on_the_runs_and_compares_them(study):
    from playwright.sync_api import expect, sync_playwright

    browser = shutil.which("chromium") or pytest.skip("chromium is not installed")
    for learner in ("tm", "fl"):
        study.cell(learner=learner)
    with study.mlflow_server() as (_, address, link), sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=browser, args=flags)
        page = browser.new_page(viewport={"width": 1700, "height": 900})
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(link)
        for text in ("sig-tm", "sig-fl", "f_measure", "recipe"):
            expect(page.get_by_text(text, exact=True).first).to_be_visible(timeout=60_000)
        runs = study.runs()
        ids = ",".join(f'"{run.info.run_id}"' for run in runs)
        page.goto(
            f'{address}/#/compare-runs?runs=[{ids}]&experiments=["{runs[0].info.experiment_id}"]'
        )
        expect(page.get_by_role("row").filter(has_text="learner").last).to_contain_text(
            "tm", timeout=60_000
        )
