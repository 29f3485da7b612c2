import hashlib

from harness import Api
from playwright.sync_api import expect


def make_token(tab, name, *options):
    return tab.daemon.command("token", "create", name, *options).stdout.strip()


def give(tab, token):
    tab.page.get_by_role("dialog").get_by_label("Token", exact=True).fill(token)
    tab.click("Save")


def test_a_token_is_asked_for_kept_used_for_downloads_and_forgotten(tab, studied):
    tab.expect_failed_requests(401)
    token = make_token(tab, "laptop")
    tab.page.goto(f"{tab.daemon.url}/#/runs")
    give(tab, "mistyped")
    tab.sees("does not know that token")
    give(tab, token)
    tab.sees("slow")

    tab.reload().visit(f"/runs/{studied.run['id']}")
    best = tab.panel("Checkpoints").get_by_role("row").filter(has_text="best")
    checkpoint = Api(tab.daemon, token).get(f"/checkpoints/{studied.run['checkpoint_id']}")
    assert hashlib.sha256(tab.saved("Download", best)).hexdigest() == checkpoint["sha256"]

    tab.click("Token")
    give(tab, "")
    tab.sees("answers only to those who have a token")
    tab.page.keyboard.press("Escape")
    tab.sees("A token is needed")


def test_a_missing_scope_is_explained(tab):
    tab.expect_failed_requests(401, 403)
    token = make_token(tab, "visitor", "--scopes", "read")
    tab.page.goto(f"{tab.daemon.url}/#/datasets/new")
    give(tab, token)
    tab.click("Generate dataset")
    refusal = tab.page.locator("form").get_by_role("alert")
    expect(refusal).to_contain_text('"visitor" lacks the scope "write"')
    expect(refusal).to_contain_text("equigrain token create NAME --scopes")
