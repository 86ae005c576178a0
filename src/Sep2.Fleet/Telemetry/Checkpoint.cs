namespace Sep2.Fleet;

/// <summary>How far a node has followed the summaries of the <see cref="IActivityLog"/>.</summary>
/// <param name="Time">The latest arrival so far. Whether a reading is late is judged by it, so that all nodes agree.</param>
/// <param name="SinceBatch">Late readings are known only from this batch on, so sums from before it are not used.</param>
internal sealed record LogPosition(ActivityCursor Cursor, DateTimeOffset Time, long SinceBatch);

/// <summary>Says that the <see cref="CheckpointPage"/>s and <see cref="LateDevices"/> hold all that the summaries told up to a position.</summary>
/// <param name="FollowedSince">See <see cref="LatestReadings.FollowedSince"/>.</param>
[StoredAs("checkpoint")]
internal sealed record Checkpoint(LogPosition Position, long FollowedSince, DateTimeOffset Written) : ArchivedRecord
{
    public const string Place = "checkpoint";

    public override string Path() => Place;

    public override Lane Lane() => Fleet.Lane.Telemetry;

    public override long Recency() => Position.Cursor.Batch + 1;
}

/// <summary>When some devices were last heard from, and their <see cref="RecentReadings"/>.</summary>
/// <param name="Prefix">The first bits of their keys.</param>
/// <param name="Batch">It holds all up to this batch of the <see cref="IActivityLog"/>, and maybe more.</param>
[StoredAs("checkpointPage")]
internal sealed record CheckpointPage(int Prefix, long Batch, byte[] Content) : ArchivedRecord
{
    public const string Folder = "recent/";

    public const int PrefixBits = 10;

    public override string Path() => $"{Folder}{Prefix:x3}";

    public override Lane Lane() => Fleet.Lane.Telemetry;

    public override long Recency() => Batch + 1;
}
