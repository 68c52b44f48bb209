namespace X2Stream.Cli;

internal static class ExitCode
{
    /// <summary>The input was read to its end, even where messages were bad or none was X2AP.</summary>
    public const int Success = 0;

    /// <summary>The input could not be read, or the output could not be delivered.</summary>
    public const int Failure = 1;

    /// <summary>The command line or a setting is wrong.</summary>
    public const int Usage = 2;
}
