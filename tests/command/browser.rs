//! The report, as Chromium shows it.

use crate::Desk;
use serde_json::{Value, json};
use std::process::Command;

const ODD_NAME: &str = "<img src=x>&amp;</svg><b>";

/// Shows the report in a wide frame and a narrow one, and writes down what the browser made of each.
const PROBE: &str = r#"<!DOCTYPE html><iframe src="plan.html" width="1100"></iframe>
<iframe src="plan.html" width="380"></iframe><pre></pre><script>
onload = () => document.querySelector("pre").textContent = encodeURIComponent(JSON.stringify(
  [frames[0], frames[1]].map(({ document: page }) => {
    const all = selector => [...page.querySelectorAll(selector)];
    const box = element => element.getBoundingClientRect();
    const sticksOut = part => {
      const [inner, outer] = [box(part), box(part.closest("svg"))];
      return inner.left < outer.left || inner.right > outer.right || inner.top < outer.top || inner.bottom > outer.bottom;
    };
    return {
      headings: all("h2").map(heading => heading.textContent),
      assets: all("table")[0].innerText,
      legend: all(".legend")[1].innerText,
      warnings: page.querySelector(".warnings").innerText,
      foreign: all("img, b, script, link, [src], [href]").length,
      bands: all("svg").map(chart => [...chart.querySelectorAll("polygon")].filter(band => box(band).height > 1).length),
      clipped: all("svg text, polygon, polyline").filter(sticksOut).length,
      overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    };
  })));
</script>"#;

fn probe(desk: &Desk) -> Value {
    desk.write("probe.html", PROBE);
    // Chromium's sandbox does not start under root. No host name resolves, so nothing leaves the machine.
    let output = Command::new("chromium")
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"])
        .args(["--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files", "--dump-dom"])
        .arg(format!("--user-data-dir={}/profile", desk.path().display()))
        .arg(format!("file://{}/probe.html", desk.path().display()))
        .output()
        .expect("this test needs chromium, which `make test` installs");
    let page = String::from_utf8_lossy(&output.stdout);
    let encoded =
        page.split_once("<pre>").and_then(|(_, rest)| rest.split_once("</pre>")).expect("no page").0;
    let mut parts = encoded.split('%');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    parts.for_each(|part| {
        bytes.extend([u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes()))
    });
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
fn the_report_shows_the_plan_and_keeps_names_as_text() {
    let desk = Desk::new();
    let tree = desk.read("formats/examples/events.csv").replace("bonds", ODD_NAME);
    desk.write("odd.csv", &tree.replacen("property", "property,<b>note", 1));
    desk.run(
        "alm --tree odd.csv --holding stocks=100 --model power-utility --risk-aversion 9 --report plan.html",
        0,
    );
    let frames = probe(&desk);
    assert_eq!(frames.as_array().unwrap().len(), 2);
    for seen in frames.as_array().unwrap() {
        let first = &seen["headings"].as_array().unwrap()[..5];
        assert_eq!(
            first,
            [
                "Warnings",
                "Today's trades",
                "Wealth over time",
                "Mean allocation over time",
                "Wealth by stage"
            ]
        );
        let shows = |part: &str, text| seen[part].as_str().unwrap().contains(text);
        assert!(
            shows("assets", ODD_NAME) && shows("legend", ODD_NAME) && shows("warnings", "'<b>note'"),
            "{seen}"
        );
        assert!(seen["bands"][0] == 3 && seen["bands"][1].as_u64() > Some(1), "{seen}");
        assert_eq!(json!([seen["foreign"], seen["clipped"], seen["overflows"]]), json!([0, 0, false]));
    }
}
