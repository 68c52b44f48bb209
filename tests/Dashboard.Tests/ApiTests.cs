using System.Text.Json.Nodes;
using X2Stream.Dashboard.Tests.Fixtures;

namespace X2Stream.Dashboard.Tests;

public sealed class ApiTests : IDisposable
{
    private readonly MadeHistory _history = new();

    public void Dispose() => _history.Dispose();

    [Theory]
    [InlineData("", 111)]
    [InlineData("?from=1772438460000", 110)]
    [InlineData("?to=2026-03-02T08:02:00Z", 11)]
    [InlineData("?from=2026-03-02T09:01:30%2B01:00&to=2026-03-02T08:01:31.5Z", 10)]
    public async Task A_range_takes_the_steps_that_it_overlaps(string query, int attempts)
    {
        AddRelation(0, Cell(1), 1, 0);
        AddRelation(1, Cell(1), 10, 0);
        AddRelation(2, Cell(1), 100, 0);

        JsonNode answer = await Get($"overview{query}");

        Assert.Equal(attempts, answer["totals"].AsArray().Sum(point => (int)point[1]));
        Assert.Equal(attempts, (int)Assert.Single(answer["relations"][0]["handovers"].AsArray())[1]);
    }

    [Fact]
    public async Task A_chance_failure_does_not_outrank_a_sure_fault()
    {
        AddRelation(0, Cell(1), attempts: 1, completed: 0);
        AddRelation(0, Cell(2), attempts: 100, completed: 60);
        AddRelation(0, null, attempts: 100, completed: 90);
        AddRelation(0, Cell(4), attempts: 100, completed: 99);
        AddRelation(0, Cell(5), attempts: 100, completed: 100);

        JsonNode answer = await Get("overview?limit=3");

        Assert.Equal(
            ["001-01-513", null, "001-01-257"], answer["relations"].AsArray().Select(row => (string)row["source"]));
        Assert.Equal(1, (int)answer["relations_left_out"]);
    }

    [Fact]
    public async Task Suspects_are_the_neighbours_whose_indication_overlaps()
    {
        using MadeHistory history = new MadeNetwork(9, 2).History();
        JsonNode answer = await Get($"cells/{MadeNetwork.Victim}", history);

        Assert.Equal([MadeNetwork.Suspect.ToString()], answer["cells"][0]["suspects"].AsArray().GetValues<string>());
        Assert.Equal(
            "[1772438400000,60000,6000000,900000,100,[20,45000,40,0]]",
            answer["cells"][0]["interference"][0]["series"][0].ToJsonString());
    }

    [Fact]
    public async Task New_rows_replace_a_cached_answer()
    {
        await using Site site = await Site.Of(_history, Use.Live);
        using HttpClient client = site.Client();
        Task<string> Cells() => client.GetStringAsync("api/v1/cells", TestContext.Current.CancellationToken);

        Assert.DoesNotContain("001-01-257", await Cells());
        AddRelation(0, Cell(1), 1, 1);
        Assert.Contains("[\"001-01-257\",\"001-01-1\",null]", await Cells());
    }

    [Theory]
    [InlineData("overview?from=yesterday", 400, "RFC 3339")]
    [InlineData("overview?to=99999999999999999", 400, "RFC 3339")]
    [InlineData("overview?from=2&to=1", 400, "after")]
    [InlineData("network?limit=-1", 400, "whole number")]
    [InlineData("network?limit=10001", 400, "10000")]
    [InlineData("cells/nothing", 400, "MCC-MNC-ECI")]
    [InlineData("interference/nothing", 404, "ul_hii")]
    [InlineData("groups/site';drop", 404, "vendor")]
    [InlineData("overview?time_zone=../../etc/passwd", 400, "Europe/Berlin")]
    [InlineData("nothing", 404, "overview")]
    public async Task A_wrong_request_is_told_what_is_wrong(string path, int status, string hint)
    {
        await using Site site = await Site.Of(_history, Use.Live);
        using HttpClient client = site.Client();
        using HttpResponseMessage response =
            await client.GetAsync($"api/v1/{path}", TestContext.Current.CancellationToken);

        Assert.Equal(status, (int)response.StatusCode);
        string body = await response.Content.ReadAsStringAsync(TestContext.Current.CancellationToken);
        Assert.Contains(hint, (string)JsonNode.Parse(body)["error"]);
    }

    private void AddRelation(int minute, CellId? source, int attempts, int completed) => _history.Add(
    [
        Of("handover_kpi", ("window_start", Minute(minute)), ("source_cell", source), ("target_cell", Cell(9)),
            ("attempts", attempts), ("completed", completed)),
        .. MadeNetwork.Totals(Minute(minute), [(source ?? Cell(3), Cell(9), attempts, completed)]),
    ]);

    private async Task<JsonNode> Get(string path, MadeHistory history = null)
    {
        await using Site site = await Site.Of(history ?? _history, Use.Live);
        using HttpClient client = site.Client();
        return JsonNode.Parse(await client.GetStringAsync($"api/v1/{path}", TestContext.Current.CancellationToken));
    }
}
