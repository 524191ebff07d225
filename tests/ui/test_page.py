"""Each view's job in headless Chromium, and each safety rule, on one server with the simulated arm.

The fixtures ``recorded`` and ``trained`` take the page as far as a test needs, so any test can run alone.
"""

import contextlib
import csv
import json
import zipfile

import pytest
from selenium.webdriver import Keys

import myoedge
from myoedge.board.rig.file import read_rig
from support.browser import start_browser
from support.page import Server, User, eventually

VIEWS = ("Signals", "Record", "Train", "Control", "Practise", "Deploy")
MARKUP = "<img src=x>"
GESTURES = ("rest", "fist", "open", MARKUP)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside") / "page"
    folder.mkdir()
    (folder.parent / "private.csv").write_text("private\n")
    (folder / "link.csv").symlink_to(folder.parent / "private.csv")
    started = Server(folder, "--simulate")
    yield started
    assert started.close() == 0


@pytest.fixture(scope="module")
def visitor(server, tmp_path_factory):
    with start_browser() as browser:
        user = User(browser, server)
        user.downloads = tmp_path_factory.mktemp("downloads")
        browser.execute_cdp_cmd(
            "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(user.downloads)}
        )
        user.resize(900, 600)
        browser.get(server.address)
        user.empty_states = {}
        for view in VIEWS[1:]:
            user.go(view)
            user.empty_states[view] = user.find("//div[@class='empty']").text
        yield user


@pytest.fixture
def user(visitor):
    """Whatever a test does, the console stays empty and nothing is asked of another address."""
    yield visitor
    visitor.server.ask("gesture", gesture="rest", fault="none")
    assert visitor.browser.get_log("browser") == []
    asked = visitor.browser.execute_script(
        "return performance.getEntriesByType('resource').map(each => each.name)"
    )
    assert asked
    assert all(address.startswith(visitor.server.address) for address in asked)


@pytest.fixture(scope="module")
def recorded(visitor):
    """The page is closed as soon as the prompts begin, and opened again when they are over."""
    visitor.go("Record")
    for unwanted in ("flex", "extend"):
        visitor.control(unwanted).click()
    visitor.type("Another gesture", MARKUP)
    visitor.click("Add")
    for label, value in {"Repetitions": 2, "Hold": 1.5, "Pause": 0.6, "Subject": "=1+1"}.items():
        visitor.type(label, value)
    visitor.click("Start recording")
    visitor.sees("Repetition 1 of 2", ".prompt")
    visitor.browser.get("about:blank")
    with visitor.server.socket() as stalled:
        take = eventually(lambda: (take := visitor.server.state()["takes"]["recording"])["saved"] and take)
        stalled.settimeout(0.2)
        visitor.unread = 0
        with contextlib.suppress(Exception):
            while stalled.recv():
                visitor.unread += 1
    visitor.browser.get(visitor.server.address)
    return visitor.server.folder / take["file"]


@pytest.fixture(scope="module")
def trained(visitor, recorded):
    visitor.go("Train")
    visitor.click("Train model")
    visitor.find("//progress")
    visitor.sees("Wrote model.myo")
    return visitor.server.folder / "model.myo"


def controlling(user, action="rest"):
    user.go("Control")
    user.click(action)
    user.sees(action, "#action")


def start_practice(user, button, kind):
    """A click returns before its request arrives. Until then the server has no test, or the one before."""
    user.click(button)
    eventually(lambda: (user.server.state()["practice"] or {}).get("kind") == kind, f"the {kind} test")


def test_every_view_says_what_to_do_before_there_is_anything_to_show(user):
    assert [text.splitlines()[0] for text in user.empty_states.values()] == [
        "Nothing recorded yet", "No recordings yet", "No model yet", "No model yet", "No model yet",
    ]  # fmt: skip


def test_signals_follows_the_keys_and_names_a_bad_electrode(user):
    user.go("Signals")
    user.sees("make a firm fist")
    eventually(lambda: len(user.server.update()["columns"]) > 200)
    user.press("3")
    user.sees("You are ready to record")
    user.choose("Electrode fault", "hum")
    user.sees("ch3 is mains hum. Press the electrodes down")
    user.sees("mains hum", ".channel:nth-child(3)")
    user.choose("Electrode fault", "none")


def test_a_closed_page_and_a_stalled_one_lose_nothing_of_a_recording(user, recorded):
    data = myoedge.load(recorded)
    (whole,) = data.recordings  # A gap would have cut it in two.
    assert (set(data.classes), data.simulated, len(whole.samples) // 100) == (set(GESTURES), True, 168)
    assert user.unread <= 8


def test_record_does_one_repetition_again(user, recorded):
    (before,) = myoedge.load(recorded).recordings
    user.go("Record")
    user.click("Redo fist, repetition 2")
    user.sees("fist", ".prompt")
    user.sees("Saved as")
    (after,) = myoedge.load(recorded).recordings
    changed = (after.samples != before.samples).any(axis=1).nonzero()[0]
    assert (changed.min(), changed.max()) == (5 * 2100, 6 * 2100 - 1)


def test_an_error_names_its_cause_and_a_reload_keeps_the_view_and_the_form(user, recorded):
    user.go("Record")
    user.type("Another gesture", "FIST")
    user.click("Add")
    user.click("Start recording")
    user.sees("repeated name", "main [role=alert]")
    user.browser.get(user.server.address)
    assert user.control("Hold").get_property("value") == "1.5"
    user.control("FIST").click()


def test_train_shows_the_confusion_the_boards_and_its_command(user, trained, recorded):
    user.go("Train")
    user.sees("Confused gestures")
    model = myoedge.load_model(trained)
    assert model.simulated
    assert f"{100 * model.report.accuracy:.1f} %, cross-validated" in user.text
    assert f"myoedge train recordings/{recorded.name} -o model.myo --teachable" in user.text
    assert "fits" in user.find("//li[strong='pico']").text
    assert "too large" in user.find("//li[strong='uno']").text


def test_control_moves_the_hand_to_a_pose_that_is_edited_and_saved(user, trained):
    controlling(user, "fist")
    user.sees("Index\n175°", ".angles")
    drawn = user.find("//*[@class='hand']").get_property("innerHTML")
    user.choose("Pose for", "fist")
    user.control("Index").send_keys(Keys.HOME)
    user.sees("Index\n0°", ".angles")
    assert user.find("//*[@class='hand']").get_property("innerHTML") != drawn
    user.click("Save to the rig file")
    user.sees("Saved to rig.toml")
    assert read_rig(user.server.folder / "rig.toml").servos.poses["fist"] == (140, 0, 175, 175, 175, 90)


def test_control_trades_quickness_against_steadiness(user, trained):
    controlling(user)
    user.control("Steadiness").send_keys(Keys.RIGHT)
    user.click("Save to the model file")
    eventually(lambda: myoedge.load_model(trained).recipe.control.steadiness == 1.1)


def test_servos_move_only_once_armed_and_stop_and_a_lost_page_disarm_them(user, trained):
    def thumb_us():
        return user.server.update()["pulses_us"][0]

    def arm():
        user.click("Arm servos")
        eventually(lambda: abs(thumb_us() - 1778) < 6, "the fist's pulse")  # 140 degrees of 180

    def disarmed(reason):
        eventually(lambda: abs(thumb_us() - 1222) < 6, "the safe pulse")  # 40 degrees
        user.sees(f"Disarmed: {reason}")

    controlling(user, "fist")
    user.sees("Thumb\n140°", ".angles")
    assert user.server.update()["pulses_us"] == [0] * 6
    assert "not connected" in user.server.ask("arm", page="none", stops=0)["cause"]
    arm()
    user.click("Stop")
    disarmed("Stop was pressed")
    arm()
    user.browser.refresh()
    disarmed("the page")
    arm()
    own = user.browser.current_window_handle
    user.browser.switch_to.new_window("tab")
    eventually(lambda: abs(thumb_us() - 1222) < 6, "the safe pulse")
    user.browser.close()
    user.browser.switch_to.window(own)
    disarmed("the page went out of view")
    with user.server.socket() as page:  # One that hangs, with its connection open.
        first = json.loads(page.recv())
        page.send("ok")
        assert user.server.ask("arm", page=first["page"], stops=first["state"]["servos"]["stops"]) is None
        disarmed("the page that armed them stopped answering")


def test_the_motion_test_is_scored_and_kept(user, trained):
    controlling(user)
    user.go("Practise")
    start_practice(user, "Start Motion Test", "motion")

    def answer():  # By the quickest way, since a trial lasts five seconds however busy the machine is.
        update = user.server.update()
        user.server.ask("gesture", gesture=update["trial"]["gesture"] if update["trial"] else "rest")
        return [row for row in update["state"]["practice"]["rows"] if row["completed"]]

    eventually(answer)
    user.press(Keys.ESCAPE)
    user.sees("Selection time")
    user.click("Download CSV", "a")
    file = eventually(lambda: next(user.downloads.glob("*-motion.csv"), None))
    row = next(row for row in csv.DictReader(file.read_text().splitlines()) if row["completed"] == "1")
    assert 0 < float(row["selection_time_s"]) < 1 <= float(row["completion_time_s"])
    assert row["simulated"] == "true"


def test_the_target_test_is_scored_and_kept(user, trained):
    controlling(user)
    user.go("Practise")
    for direction, gesture in {"left": "fist", "right": "open", "up": "", "down": ""}.items():
        user.choose(f"Move {direction}", gesture)
    user.type("Targets", 1)
    start_practice(user, "Start target test", "target")
    with user.server.socket() as socket:
        doing, rows = "rest", []
        while not rows:
            update = json.loads(socket.recv())
            socket.send("ok")
            rows = "state" in update and update["state"]["practice"]["rows"]
            gap = update["trial"]["target"][0] - update["trial"]["cursor"][0] if update["trial"] else 0
            if doing != (doing := "fist" if gap < -0.18 else "open" if gap > 0.18 else "rest"):
                user.server.ask("gesture", gesture=doing)
    user.sees("Path efficiency")
    (file,) = eventually(lambda: list(user.server.folder.glob("practice/*-target.csv")))
    (row,) = csv.DictReader(file.read_text().splitlines())
    assert (row["target_x"], row["difficulty_bits"]) == ("-0.45", "1.3219")
    if row["completed"] == "1":  # On a very busy machine, the steering above comes too late.
        assert f"{rows[0]['throughput_bits_s']:.2f} bit/s" in user.read(".tiles")


def test_deploy_replays_reports_downloads_and_explains_a_board_that_is_too_small(user, trained):
    user.go("Deploy")
    user.choose("Emulated board", "host")
    user.click("Replay")
    user.sees("decisions equal the reference")
    report = user.server.send(user.find("//a[.='Read the report']").get_dom_attribute("href"))
    assert "PASS" in report.text
    assert report.getheader("Content-Security-Policy").startswith("sandbox;")
    for words, form, member in [
        ("C", "c", "/gestures.h"),
        ("Arduino library", "arduino", "/library.properties"),
    ]:
        user.click(f"Download {words}")
        archive = user.downloads / f"model-{form}.zip"
        eventually(lambda archive=archive: zipfile.is_zipfile(archive))
        names = zipfile.ZipFile(archive).namelist()
        assert [name.count("/") for name in names if name.endswith(member)] == [1]
    user.click("Build only")
    user.sees("but uno has 2,048")
    user.sees("myoedge flash model.myo --board uno --sketch live")


def test_a_lesson_adds_a_gesture_and_can_be_undone(user, trained):
    controlling(user)
    user.type("Gesture to teach", "flex")
    user.click("Teach")
    user.sees("Taught. The hand now runs on model-taught.myo")
    controlling(user, "flex")
    user.click("Undo the lesson")
    user.sees("Hand · model.myo")


def test_at_phone_width_every_view_fits_with_stop_in_view_and_names_stay_text(user, trained):
    user.resize(360, 640)
    for view in VIEWS:
        user.go(view)
        assert user.browser.execute_script(
            """scrollTo(0, 1e6);
            const stop = document.getElementById("stop"), box = stop.getBoundingClientRect();
            const controls = [...document.querySelectorAll("input, select")];
            return [
                document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2) === stop,
                document.documentElement.scrollWidth <= innerWidth,
                controls.every(each => each.labels.length === 1),
                document.querySelectorAll("main img, aside img").length,
            ]"""
        ) == [True, True, True, 0], view
        assert MARKUP in user.text
    user.resize(900, 600)


@pytest.mark.parametrize("path", ["/", "/static/main.js", "/live", "/files/model.myo", "/api/stop"])
def test_a_foreign_host_or_origin_is_refused(server, path):
    body = {} if path.startswith("/api") else None
    for host in ("other.invalid", "127.0.0.1.other.invalid", f"other.invalid@{server.host}", ""):
        assert server.send(path, body, Host=host).status in (400, 403)
    for origin in ("http://other.invalid", "null", f"http://{server.host}0"):
        assert server.send(path, body, Origin=origin).status == 403
    assert server.send(path, body, Origin=f"http://{server.host}").status != 403


def test_no_path_leads_out_of_the_folder(server, trained):
    outside = server.folder.parent / "private.csv"
    for path in (
        "../private.csv",
        "%2e%2e%2fprivate.csv",
        "..%5cprivate.csv",
        outside,
        "link.csv",
        "a%00.csv",
    ):
        for place in ("files", "static"):
            response = server.send(f"/{place}/{path}")
            assert response.status in (403, 404), path
            assert "private\n" not in response.text
    for name in ("../private.csv", str(outside), "link.csv"):
        requests = {
            "train": {"data": [name]}, "model": {"path": name}, "source": {"kind": "replay", "path": name},
            "replay": {"data": name},
        }  # fmt: skip
        assert [server.send(f"/api/{each}", body).status for each, body in requests.items()] == [403] * 4
    assert server.send("/api/train", {"data": ["recordings"], "output": "../escaped"}).status == 403
    assert "unknown board" in server.ask("flash", board="../board.toml", dry_run=True)["cause"]
    assert "link.csv" not in json.dumps(server.state()["files"])


def test_a_request_of_the_wrong_form_is_refused_by_name(server):
    assert server.send("/api/stop", {}, Content_Type="text/plain").status == 415
    assert "repetitions" in server.ask("record", repetitions="many")["cause"]
    assert "no JSON object" in server.send("/api/record", [1]).text


def test_with_a_token_nothing_is_served_without_it_and_with_no_source_the_page_asks(user, tmp_path):
    with contextlib.closing(Server(tmp_path, "--token", "a-long-enough-token")) as guarded:
        for path, body in [("/", None), ("/?token=wrong", None), ("/live", None), ("/api/stop", {})]:
            assert guarded.send(path, body).status == 401
        user.browser.get(f"{guarded.address}#signals")
        user.sees("No source yet")
        assert "token" not in user.browser.current_url
        user.browser.get(user.server.address)
