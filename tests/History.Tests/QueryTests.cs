using X2Stream.History.Layout;
using X2Stream.History.Sql;

namespace X2Stream.History.Tests;

public sealed class QueryTests : IDisposable
{
    private readonly TestHistory _history = new();

    public QueryTests() => _history.Add([]);

    public void Dispose() => _history.Dispose();

    [Fact]
    public void Every_table_and_tier_is_a_view_before_it_has_a_row()
    {
        Assert.Equal(
            StoredTables.All.SelectMany(table => Tiers.Of(table).Select(tier => Tiers.NameOf(table, tier)))
                .Append("inventory").Order(StringComparer.Ordinal),
            _history.Ask("SHOW TABLES"));
        Assert.Empty(_history.Ask("from Handover_Kpi_Daily;"));
    }

    [Fact]
    public void Any_type_comes_out_in_one_that_the_tables_have() => Assert.Equal(
        ["""3,1.5,2026-03-02,"[""a""]","[1,2]","[1,null]",01:00:00,'=x,1,2""".Replace("'=x", "\"'=x\"")],
        _history.Ask("""
            SELECT sum(3), 1.5, DATE '2026-03-02', ['a'], [1, 2], [1::BIGINT, NULL], INTERVAL 1 HOUR, '=x', 1 a, 2 a
            """));

    [Theory]
    [InlineData("CREATE TABLE t AS SELECT 1", "single SELECT")]
    [InlineData("SELECT 1; SELECT 2", "single SELECT")]
    [InlineData("SELECT nothing FROM handovers", "nothing")]
    [InlineData("SELEKT", "syntax error")]
    public void A_wrong_query_is_told_what_is_wrong(string sql, string hint) =>
        Assert.Contains(hint, Assert.Throws<SqlException>(() => _history.Ask(sql)).Message);

    [Fact]
    public void No_extension_is_fetched_or_loaded_by_itself() => Assert.Equal(
        ["false,false"],
        _history.Ask(
            "SELECT current_setting('autoinstall_known_extensions'), current_setting('autoload_known_extensions')"));
}
