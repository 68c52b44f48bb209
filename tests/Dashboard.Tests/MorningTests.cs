using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using X2Stream.Dashboard.Tests.Fixtures;
using X2Stream.History;
using X2Stream.Sink.Formats;

namespace X2Stream.Dashboard.Tests;

/// <summary>The morning's questions, on the page, in the report and in the manual's SQL.</summary>
[EndToEnd]
public sealed class MorningTests(Chromium chromium, MadeWeek week) : IClassFixture<MadeWeek>
{
    [Theory]
    [InlineData(Use.Live)]
    [InlineData(Use.Report)]
    public async Task The_page_answers_each(Use use)
    {
        // A live page opens on the last day, and this is the report of that day.
        await using Site site = await Site.Of(week.History, use, period: new(MadeWeek.LastDay, MadeWeek.End));
        await using Visit visit = await chromium.Open(site);
        async Task<string[]> Rows(string card) => [.. (await visit[$"#{card} tbody tr"].AllInnerTextsAsync())
            .Select(row => Regex.Replace(row, @"\s+", " ").Trim())];

        Assert.Equal("19,200", await visit.Tile("attempts"));
        await visit.Expect("main > .card h2").ToHaveTextAsync("Findings");
        Assert.Matches("^minor .* cell 1 .*Check first: .* 360 2026-03-30 12:00$", (await Rows("findings"))[0]);
        await visit.Expect("#findings .spark title").ToContainTextAsync("up to 30.0 % bad");

        await visit.Go("#/losses");
        Assert.Equal(
            [
                "Cell 1 Cell 2 372 2,400 84.5 % 372 UEs cell-not-available372",
                "Cell 3 Cell 4 240 2,400 90.0 % one UE cell-not-available240",
            ],
            (await Rows("lost-relations"))[..2]);
        Assert.StartsWith("Cell 1 420 372 48 7,200 ", (await Rows("lost-cells"))[0]);

        await visit.Go("#/changes?against=week");
        await visit.Expect("#comparison .about")
            .ToContainTextAsync("against Mon 2026-03-23 00:00 to Tue 2026-03-24 00:00");
        Assert.Contains("Cell 1 → Cell 2 348 2,400 2,400 99.0 % 84.5 % 2026-03-30 12:00", await Rows("changes-worse"));
        Assert.StartsWith("Cell 7 → Cell 8 2,400 0 ", Assert.Single(await Rows("changes-silent")));
        Assert.StartsWith("Cell 7 → Cell 1 0 2,400 ", Assert.Single(await Rows("changes-new")));
        Assert.Contains(
            await Rows("changes-better"), row => row.StartsWith("Cell 5 → Cell 6 456 ", StringComparison.Ordinal));
        await visit.AssertFaultless();

        await visit.Go("#/totals?by=region");
        Assert.StartsWith("North 9,600 660 93.1 % 12,000 684 ", (await Rows("groups"))[0]);
        await visit.Go("#/totals?by=vendor");
        Assert.Equal(2, (await Rows("groups")).Length);
        await visit.AssertFaultless();

        await visit.Go($"#/cell?cell={Cell(6)}");
        Assert.Matches(
            @"^2026-03-25 12:00 PCI 10 → 11 [\d,]+ 89.5 % [\d,]+ 99.0 %$", Assert.Single(await Rows("weeks")));
        Assert.Equal("1 1", await visit.Page.EvaluateAsync<string>(
            """
            () => {
              const marks = echarts.getInstanceByDom(document.querySelector('#weeks .chart')).getOption().series.at(-1);
              return `${marks.markLine.data.length} ${marks.markArea.data.length}`;
            }
            """));

        await visit.Go("#/interference");
        Assert.Equal(
            ["2,240,96,0", "3,240,24,0"], (await visit.Csv("overlap"))[1..].Select(line => line.Split("\",")[^1]));
        await visit.Expect("#overlap").ToContainTextAsync("sample the edge of a cell");
        await visit.Expect("#overlap").ToContainTextAsync("240 reports of neighbours on other carriers do not count");
        await visit.Go("#/network?colour=overlap");
        Assert.Equal(
            ["\"001-01-1\",\"001-01-2\",240,96", "\"001-01-1\",\"001-01-3\",240,24"], (await visit.Csv("map"))[1..]);
        await visit.AssertFaultless();
    }

    [Fact]
    public async Task A_day_is_the_zones_own_also_when_summer_time_begins()
    {
        await using Site site = await Site.Of(week.History, Use.Live);
        await using Visit visit = await chromium.Open(site);

        await visit["#range select"].First.SelectOptionAsync(new SelectOptionValue { Label = "Sun 2026-03-29" });
        await visit.Expect("#tile-attempts strong").ToHaveTextAsync($"{23 * 800:N0}");
        Assert.Equal("\"2026-03-28T23:00:00.000Z\",792,8,false", (await visit.Csv("volume"))[1]);
        await visit.Go("#/overview?zone=America/New_York");
        await visit.Expect("#findings tbody tr").ToContainTextAsync("2026-03-30 06:00");
        await visit.AssertFaultless();
    }

    [Theory]
    [InlineData("", 3 * 60)]
    [InlineData("from=2026-03-22T10:30:00Z&to=2026-03-23T10:30:00Z", 60)]
    [InlineData("from=2026-03-29T12:00:00Z&time_zone=Asia/Kolkata", 60)]
    [InlineData("time_zone=America/New_York", 3 * 60)]
    public async Task The_steps_of_any_range_and_zone_add_up_to_its_sums(string query, int stepMinutes)
    {
        await using Site site = await Site.Of(week.History, Use.Live);
        using HttpClient client = site.Client();
        async Task<JsonNode> Get(string path) =>
            JsonNode.Parse(
                await client.GetStringAsync($"api/v1/{path}?{query}", TestContext.Current.CancellationToken));
        (JsonNode status, JsonNode overview) = (await Get("status"), await Get("overview"));

        long attempts = 800 * ((long)status["to"] - (long)status["from"]) / 3_600_000;
        Assert.Equal(stepMinutes * 60_000, (long)status["step_ms"]);
        Assert.Equal(status["steps"].AsArray().Select(start => (long)start),
            overview["totals"].AsArray().Select(point => (long)point[0]));
        Assert.Equal(attempts, overview["totals"].AsArray().Sum(point => (long)point[1]));
        Assert.Equal(attempts, overview["relations"].AsArray().Sum(row => (long)row["handovers"][0][1]));
    }

    [Fact]
    public void The_manuals_queries_answer_each()
    {
        string manual =
            File.ReadAllText(Path.Combine(Outside.Repository, "docs", "history.md")).ReplaceLineEndings("\n");
        using var history = new HistoryReader(week.History.Path);
        string Answer(Match block)
        {
            using var text = new MemoryStream();
            Query.Run(history, block.Groups[1].Value, null, schema => new CsvWriter(text, schema));
            return string.Join(' ', Encoding.UTF8.GetString(text.ToArray()).Split("\r\n")[1..^1]);
        }

        Assert.Collection(
            Regex.Matches(manual, "```sql\n(.*?)```", RegexOptions.Singleline).Select(Answer),
            cells => Assert.StartsWith("001-01-257,Cell 1,420,7200 001-01-513,Cell 2,396,4800 ", cells),
            relations => Assert.StartsWith(
                "001-01-257,001-01-513,372,372,radioNetwork/cell-not-available 001-01-769,001-01-1025,240,1,",
                    relations),
            changes => Assert.Equal(
                "worse,001-01-257,001-01-513,24,372 worse,001-01-769,001-01-1025,24,240 "
                + "silent,001-01-1793,001-01-2049,24, new,001-01-1793,001-01-257,,24",
                changes),
            totals => Assert.Equal("North,9600,660 South,9600,96", totals),
            weeks => Assert.Matches(
                @"^2026-03-21,4800,0.895,PCI 10.*2026-03-25,4800,0.9425,PCI 11.* 2026-03-30,4800,0.99,,$", weeks),
            findings => Assert.StartsWith("low_success_rate,001-01-257,360,2026-03-30 12:00", findings),
            hours => Assert.Contains("2026-03-28,19200 2026-03-29,18400 2026-03-30,19200", hours));
    }
}
