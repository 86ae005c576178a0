namespace Sep2.Fleet;

/// <summary>How far a device is with a file. From 0 on, the numbers are those of a FileStatus in 2030.5.</summary>
public enum FileState
{
    /// <summary>The device does not speak 2030.5.</summary>
    Unsupported = -2,

    /// <summary>It has said nothing yet.</summary>
    Pending = -1,
    Idle = 0,
    Loading = 1,
    LoadFailed = 2,
    Verifying = 3,
    BadSignature = 4,
    Waiting = 5,
    ActivationFailed = 6,
    Activating = 7,
    Active = 8,
}

/// <summary>The last that one device has said about one file.</summary>
/// <param name="Since">When it entered the state, by its own clock.</param>
[StoredAs("fileReport")]
public sealed record FileReport(
    Reference<HostedFile> File,
    Key Device,
    FileState State,
    DateTimeOffset Since,
    byte LoadPct
) : ArchivedRecord
{
    internal const string Folder = "file-report/";

    /// <summary>Requests for the content that failed, without those that were answered with 503.</summary>
    public ushort FailedRequests { get; init; }

    /// <summary>Requests that were answered with 503.</summary>
    public ushort BusyAnswers { get; init; }

    public override string Path() => $"{FolderOf(File.Key)}{Device}";

    public override Lane Lane() => Fleet.Lane.Routine;

    public override StoredRecord AsActivity() => this;

    public override Key? DeviceKey() => Device;

    internal static string FolderOf(Key file) => $"{Folder}{file}/";
}
