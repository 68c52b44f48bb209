using X2Stream.Testing;

namespace X2Stream.AsnGen.Tests;

public sealed class DriftTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly StringWriter _log = new();

    public DriftTests() => File.WriteAllText(_folder["toy.asn"], Sample.Module);

    public void Dispose()
    {
        _folder.Dispose();
        _log.Dispose();
    }

    [Fact]
    public void Check_notices_missing_edited_and_stale_files_and_changes_none()
    {
        Assert.Equal(1, Run("--check"));
        Assert.False(Directory.Exists(_folder["out"]));
        Assert.Equal((0, 0), (Run(), Run("--check")));

        File.Copy(_folder["out/IeId.cs"], _folder["out/Stale.cs"]);
        Assert.Equal(1, Run("--check"));
        Assert.Contains("differs: Stale.cs", _log.ToString(), StringComparison.Ordinal);
        Assert.Equal(0, Run());

        File.AppendAllText(_folder["out/IeId.cs"], " ");
        Assert.Equal(1, Run("--check"));
    }

    [Fact]
    public void A_file_that_the_compiler_did_not_write_is_kept()
    {
        Directory.CreateDirectory(_folder["out"]);
        File.WriteAllText(_folder["out/Mine.cs"], "class Mine;");

        Assert.Equal(0, Run("--namespace", "Other.Place"));

        Assert.True(File.Exists(_folder["out/Mine.cs"]));
        Assert.Contains("namespace Other.Place;", File.ReadAllText(_folder["out/IeId.cs"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_wrong_command_line_and_an_empty_folder_are_errors()
    {
        Assert.Equal(2, Run("--chek"));
        File.Delete(_folder["toy.asn"]);
        Assert.Equal(1, Run());
    }

    private int Run(params string[] options) => Program.Run([_folder.Path, _folder["out"], .. options], _log);
}
