namespace Sep2.Storage;

/// <summary>
/// A row of the activity log. Its changes were all under way at once, so any order among them is an order of arrival:
/// the readings come first, and then the records. Each of the three parts can be loaded without the others.
/// </summary>
/// <param name="Position">Zero until the engine has numbered it.</param>
/// <param name="Token">See <see cref="ActivityCursor.Token"/>.</param>
/// <param name="Summary">Empty if the batch has no telemetry.</param>
internal sealed record ActivityBatch(
    long Position,
    int Token,
    DateTimeOffset Time,
    int ReadingCount,
    int RecordCount,
    byte[] Summary,
    byte[] Readings,
    byte[] Records
)
{
    public ActivityCursor End => CursorAfter(ReadingCount + RecordCount);

    public int Length => Summary.Length + Readings.Length + Records.Length;

    public static ActivityBatch ReadContent(long position, BinaryReader reader) =>
        new(
            position,
            reader.ReadInt32(),
            reader.ReadTime(),
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadSized(),
            reader.ReadSized(),
            reader.ReadSized()
        );

    public ActivityCursor CursorAfter(int items) => new(Position, items, Token);

    /// <summary>All but its position.</summary>
    public void WriteContent(BinaryWriter writer)
    {
        writer.Write(Token);
        writer.Write(Time.UtcTicks);
        writer.Write(ReadingCount);
        writer.Write(RecordCount);
        writer.WriteSized(Summary);
        writer.WriteSized(Readings);
        writer.WriteSized(Records);
    }
}

[Flags]
internal enum ActivityParts
{
    Summary = 1,
    Readings = 2,
    Records = 4,
}

/// <summary>An engine's table of the activity log.</summary>
internal interface IActivityTable
{
    /// <summary>Reading stops at the first batch that brings it above this many bytes.</summary>
    const int BytesPerRead = 256 << 10;

    const int BatchesPerRead = 500;

    /// <summary>Numbers the batches that are committed, if the engine does not do that as it writes them.</summary>
    Task NumberAsync();

    /// <summary>
    /// The cursor's batch and some that follow, at least one if there is any. The parts of the cursor's batch may be left
    /// empty if the cursor is at its end, and so may the parts that are not asked for.
    /// </summary>
    Task<List<ActivityBatch>> ReadAsync(ActivityCursor from, ActivityParts parts);

    /// <summary>The end of the newest batch that is numbered.</summary>
    Task<ActivityCursor> FindEndAsync();

    /// <summary>One short step. Of the batches before the time it keeps the newest, against which a cursor can be checked.</summary>
    /// <returns>Whether it has deleted any.</returns>
    Task<bool> ExpireSomeAsync(DateTimeOffset before);
}
