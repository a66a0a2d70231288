"""The workbench as a user drives it."""

import json

from playwright.sync_api import expect


class Workbench:
    def __init__(self, page, url):
        self.page = page
        self.result = page.get_by_role("region", name="Result", exact=True)
        self.answer = self.result.locator(".answer")
        self.notice = page.locator("#notice")
        self.reading = page.get_by_role("region", name="How it was read")
        self.faults = page.locator("#faults")
        page.goto(url)
        expect(self.button("Solve")).to_be_enabled()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, name):
        return self.page.get_by_label(name, exact=True)

    def ask(self, kind):
        self.page.locator("#kinds").select_option(kind)

    def open_file(self, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator("#file").set_input_files(file)

    def paste(self, text, into="body"):
        paste = """(target, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            const event = new Event("paste", { bubbles: true, cancelable: true });
            target.dispatchEvent(Object.assign(event, { clipboardData }));
        }"""
        (self.page.locator(into) if isinstance(into, str) else into).evaluate(paste, text)

    def open_job(self, job):
        self.open_file("job.json", json.dumps(job).encode("utf-16"))
        expect(self.page.get_by_text("Opened job.json.")).to_be_visible()

    def submit(self):
        """The reply to the request that Solve makes."""
        with self.page.expect_response("**/v1/jobs") as reply:
            self.button("Solve").click()
        return reply.value

    def solve(self):
        """The job as it was sent, once its result is shown."""
        reply = self.submit()
        assert reply.ok, reply.text()
        expect(self.result).to_contain_text(f"Job {reply.json()['id']}")
        return reply.request.post_data_json

    def await_plots(self):
        expect(self.result.locator(".pending")).to_have_count(0)
