namespace X2Stream.Dashboard.Queries;

/// <summary>Names the texts of a statement, so that they never become part of its SQL.</summary>
internal static class Parameters
{
    public static string Of(string[] texts) => string.Join(", ", texts.Select((_, i) => $"${i + 1}"));

    public static string In(string column, string[] texts) => $"{column} IN ({Of(texts)})";
}
