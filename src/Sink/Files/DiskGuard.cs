namespace X2Stream.Sink.Files;

/// <summary>
/// Runs a file sink's steps. The first failure discards the unfinished files and is the answer to every later step,
/// so that a file which missed rows can never be finished.
/// </summary>
internal sealed class DiskGuard(string folder, Action discard)
{
    private IOException? _failure;

    public void Run<T>(T argument, Action<T> step)
    {
        if (_failure is not null)
        {
            throw _failure;
        }

        try
        {
            step(argument);
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            discard();
            throw _failure = DiskErrors.CannotWrite(folder, error);
        }
    }
}
