namespace Sep2.Fleet;

/// <summary>The numbers are those of a File's <c>type</c> in 2030.5.</summary>
public enum FileKind
{
    Firmware = 0,
    Credential = 1,
    Configuration = 2,
}

/// <summary>A file that chosen devices are to load. They are offered it once it has its content, which then never changes.</summary>
/// <param name="MfId">The manufacturer's IANA enterprise number.</param>
/// <param name="MfModel">The model that it is for. Each device checks that itself.</param>
/// <param name="MfVer">The version of the file.</param>
[StoredAs("file")]
public sealed record HostedFile(Key Key, Id<HostedFile> Id, FileKind Kind, uint MfId, string MfModel, string MfVer)
    : LiveRecord
{
    /// <summary>The hardware version that it is for. Null is any.</summary>
    public string? MfHwVer { get; init; }

    /// <summary>Its members, and those of the groups below it, are offered the file.</summary>
    public Reference<Group>? Group { get; init; }

    /// <summary>These are offered it too.</summary>
    public ImmutableArray<Key> Devices { get; init; } = [];

    /// <summary>Without one, devices load the file and wait.</summary>
    public DateTimeOffset? ActivateTime { get; init; }

    public FileContent? Content { get; init; }

    /// <summary>A digest of the request that created it, by which a retry is recognised.</summary>
    public Key? Request { get; init; }

    public override string Path() => $"file/{Key}";

    public override IEnumerable<string> Claims() => [$"file/{Id}"];
}

/// <param name="Key">What its chunks are kept under.</param>
/// <param name="Sha256">In lower-case hex.</param>
public sealed record FileContent(Key Key, long Size, string Sha256);
