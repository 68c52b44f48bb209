namespace X2Stream.Cli;

/// <summary>A wrong command line or setting that the parser cannot see by itself.</summary>
internal sealed class UsageException(string message) : Exception(message);
