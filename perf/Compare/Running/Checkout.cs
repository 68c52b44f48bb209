namespace X2Stream.Compare.Running;

/// <summary>Publishes the git checkout that holds the current folder.</summary>
internal static class Checkout
{
    public static string Root => Tool.Run(["git", "rev-parse", "--show-toplevel"]);

    public static string CommitOf(string revision) =>
        Tool.Run(["git", "rev-parse", "--verify", "--end-of-options", $"{revision}^{{commit}}"]);

    public static string ExecutableIn(string folder) =>
        Path.Combine(folder, OperatingSystem.IsWindows() ? "x2stream.exe" : "x2stream");

    /// <summary>Publishes a source tree with the command that users run.</summary>
    public static string Publish(string tree, string output)
    {
        Console.Error.WriteLine($"Publishing {tree}");
        Tool.Run(["dotnet", "publish", "src/Cli", "-c", "Release", "-o", output], tree);
        return ExecutableIn(output);
    }

    /// <summary>Publishes a commit from a worktree elsewhere, which inherits none of the checkout's settings.</summary>
    public static void PublishCommit(string commit, string output)
    {
        string tree = Directory.CreateTempSubdirectory("x2stream-revision-").FullName;
        Tool.Run(["git", "worktree", "add", "--detach", tree, commit]);
        try
        {
            Publish(tree, output);
        }
        finally
        {
            Tool.Run(["git", "worktree", "remove", "--force", tree]);
        }
    }
}
