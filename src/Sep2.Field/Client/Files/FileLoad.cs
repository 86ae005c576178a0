using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>How far the client is with one File.</summary>
/// <param name="Href">That of the File, which a FileStatus links to.</param>
/// <param name="Name">What the file is called in the folder.</param>
/// <param name="Since">When it entered its state, in Unix seconds.</param>
internal sealed record FileLoad(string Href, string Uri, string Name, uint Size, FileState State, long Since)
{
    public long Loaded { get; init; }

    public long? ActivateTime { get; init; }

    public ushort FailedRequests { get; init; }

    public ushort BusyAnswers { get; init; }

    /// <summary>When to ask for the content again, in Unix seconds.</summary>
    public long NextAttempt { get; init; }

    /// <summary>The server has been told all of the above.</summary>
    public bool IsReported { get; init; }

    public bool NeedsContent() => State is FileState.Loading or FileState.LoadFailed;

    public byte LoadPct() => (byte)(Size == 0 ? 100 : 100 * Loaded / Size);

    /// <summary>When there is next something to do about it, in Unix seconds.</summary>
    public long? DueAt() =>
        State switch
        {
            FileState.Loading or FileState.LoadFailed => NextAttempt,
            FileState.Waiting => ActivateTime,
            _ => null,
        };

    public FileLoad In(FileState state, long now) =>
        state == State ? this : this with { State = state, Since = now, IsReported = false };
}
