namespace Sep2.Fleet;

/// <summary>The sums of one block of a group's members over one period of the <see cref="HistoryGrid"/>. They can always be made again.</summary>
/// <param name="Sums">The name of a <see cref="HistoryKind"/>.</param>
/// <param name="Members">The sum of its members' fingerprints.</param>
/// <param name="Batch">It has all readings up to this batch of the <see cref="IActivityLog"/>.</param>
[StoredAs("blockSums")]
internal sealed record BlockSums(
    int Period,
    Key Group,
    string Sums,
    string Block,
    ulong Members,
    long Batch,
    byte[] Content
) : ArchivedRecord
{
    public const string Folder = "sums/";

    public static string FolderOf(int period, Key group, string kind) =>
        $"{Folder}{HistoryGrid.NameOf(period)}/{group}/{kind}/";

    /// <param name="steps">One for each step of the period, and null where that has not been summed.</param>
    public static byte[] Encode(MeasuredSum?[] steps)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var step in steps)
        {
            writer.Write(step is not null);
            if (step is { } sum)
            {
                writer.Write7BitEncodedInt(sum.Online);
                writer.Write(sum.OnlineMaxW);
                Write(writer, sum.W);
                Write(writer, sum.Var);
                Write(writer, sum.StoredWh);
                Write(writer, sum.StorableWh);
            }
        }

        return bytes.ToArray();
    }

    public bool IsTrueOf(MemberBlock block, LogPosition position) =>
        Members == block.Fingerprint && Batch >= Math.Max(position.SinceBatch, block.LateBatch);

    /// <inheritdoc cref="Encode"/>
    public void DecodeInto(MeasuredSum?[] steps)
    {
        using var reader = new BinaryReader(new MemoryStream(Content));
        for (var index = 0; index < steps.Length; index++)
        {
            steps[index] = reader.ReadBoolean()
                ? new MeasuredSum
                {
                    Online = reader.Read7BitEncodedInt(),
                    OnlineMaxW = reader.ReadDouble(),
                    W = Read(reader),
                    Var = Read(reader),
                    StoredWh = Read(reader),
                    StorableWh = Read(reader),
                }
                : null;
        }
    }

    public override string Path() => FolderOf(Period, Group, Sums) + Block;

    public override Lane Lane() => Fleet.Lane.Telemetry;

    private static void Write(BinaryWriter writer, PartialTotal total)
    {
        writer.Write7BitEncodedInt(total.Fresh);
        writer.Write7BitEncodedInt(total.Stale);
        if (total.Fresh + total.Stale > 0)
        {
            writer.Write(total.Value);
            writer.Write(total.FreshRated);
            writer.Write((byte)total.Worst);
        }
    }

    private static PartialTotal Read(BinaryReader reader)
    {
        var total = new PartialTotal { Fresh = reader.Read7BitEncodedInt(), Stale = reader.Read7BitEncodedInt() };
        if (total.Fresh + total.Stale > 0)
        {
            total.Value = reader.ReadDouble();
            total.FreshRated = reader.ReadDouble();
            total.Worst = (Quality)reader.ReadByte();
        }

        return total;
    }
}
