using System.Text;

namespace X2Stream.Cli;

/// <summary>Text for people. Names come from files, so their control characters must not reach a terminal.</summary>
internal static class Terminal
{
    public static void Print(string text) => Write(Console.OpenStandardOutput(), text);

    public static void Warn(string warning) => Error($"warning: {warning}");

    public static void Error(string message) => Write(Console.OpenStandardError(), $"x2stream: {Plain(message)}\n");

    /// <summary>The text on one line, without escape sequences.</summary>
    public static string Plain(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    private static void Write(Stream stream, string text)
    {
        using (stream)
        {
            stream.Write(Encoding.UTF8.GetBytes(text));
        }
    }
}
