namespace Sep2.Csip;

/// <summary>The AggregatedDevices that a device stands for, and its AggregationPriority.</summary>
internal sealed class Aggregations(ClientParts parts, CsipOptions options, PollRates rates)
    : IItems<DeviceEntry, AggregatedMember>
{
    private const int MaxPriorityBytes = 256 * 1024;

    public static Aggregation Of(DeviceEntry entry) => entry.Parts<Aggregation>().FirstOrDefault() ?? new(entry.Key);

    public void Declare(Node<DeviceEntry> device)
    {
        var (list, member) = device.List("ad", typeof(AggregatedDevice), this);
        list.Polled(rates.Of(null))
            .When(DetailFunctionSet.Is2023)
            .LinkedWhen(at => options.OptionalResources || !Of(at.Subject).Members.IsEmpty)
            .Takes<AggregatedDevice>(Methods.Post, AddAsync);
        member
            .Takes<AggregatedDevice>(Methods.Put, ReplaceAsync)
            .Deleted(at =>
                EditAsync(at, null, before =>
                    before with
                    {
                        Members = before.Members.RemoveAll(other => other.Lfdi == at.Subject.Lfdi),
                    }
                )
            );

        device
            .Single("ap", at => Show(Of(at.Subject).Priority))
            .When(DetailFunctionSet.Is2023)
            .LinkedWhen(at => options.OptionalResources || Of(at.Subject).Priority is not null)
            .Takes<AggregationPriority>(Methods.Put, PutPriorityAsync, MaxPriorityBytes)
            .Deleted(at => EditAsync(at, null, before => before with { Priority = null }));
    }

    public ValueTask<Slice<AggregatedMember>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(page.Of(Of(list.Subject).Members, member => member.Changed.ToUnixTimeSeconds()));

    public ValueTask<AggregatedMember?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(Of(list.Subject).Members.FirstOrDefault(member => name.Span.SequenceEqual(NameOf(member))));

    public string NameOf(AggregatedMember item) => WireLfdis.NameOf(item.Lfdi);

    public ValueTask<Resource> ShowAsync(Place<AggregatedMember> at)
    {
        var lfdi = WireLfdis.Parse(at.Subject.Lfdi);
        return new(
            new AggregatedDevice
            {
                LFDI = lfdi.ToBytes(),
                SFDI = lfdi.Sfdi.Value,
                ChangedTime = at.Subject.Changed.ToUnixTimeSeconds(),
                Enabled = at.Subject.Enabled,
                DeviceCategory = at.Subject.Categories is { } bits ? CategoryBitmaps.Write(bits) : null,
            }
        );
    }

    private static AggregationPriority? Show(AggregationOrder? order)
    {
        if (order is null)
        {
            return null;
        }

        var wire = new AggregationPriority { MRID = Convert.FromHexString(order.Mrid) };
        wire.PriorityData.AddRange(
            order.Lfdis.Select(lfdi => new PriorityData { LFDI = WireLfdis.Parse(lfdi).ToBytes() })
        );
        return wire;
    }

    private static AggregatedMember Read(AggregatedDevice sent, DateTimeOffset now)
    {
        var lfdi = WireLfdis.Read(sent.LFDI);
        var sfdi = WireLfdis.Parse(lfdi).Sfdi;
        return sfdi.Value == sent.SFDI
            ? new(lfdi, now.WholeSeconds())
            {
                Enabled = sent.Enabled,
                Categories = sent.DeviceCategory is { } bitmap ? CategoryBitmaps.Read(bitmap) : null,
            }
            : throw Refused.Value($"The sFDI of LFDI {lfdi} is {sfdi}, not {sent.SFDI}.");
    }

    private static Aggregation With(Aggregation before, AggregatedMember member)
    {
        if (before.Members.Any(known => known with { Changed = member.Changed } == member))
        {
            return before;
        }

        var others = before.Members.RemoveAll(other => other.Lfdi == member.Lfdi);
        return others.Length < Aggregation.MaxMembers
            ? before with
            {
                Members =
                [
                    .. others
                        .Add(member)
                        .OrderByDescending(listed => listed.Changed)
                        .ThenBy(listed => listed.Lfdi.Text, StringComparer.Ordinal),
                ],
            }
            : throw Refused.Limit($"A device has at most {Aggregation.MaxMembers} AggregatedDevices.");
    }

    private async Task<Outcome> AddAsync(Place<DeviceEntry> at, AggregatedDevice posted, Body body)
    {
        var member = Read(posted, at.Call.Now);
        var before = await EditAsync(at, body, known => With(known, member));
        var href = $"{at.Href}/{NameOf(member)}";
        return before.Members.Any(known => known.Lfdi == member.Lfdi) ? Outcome.Replaced(href) : Outcome.Created(href);
    }

    private async Task<Outcome> ReplaceAsync(Place<AggregatedMember> at, AggregatedDevice put, Body body)
    {
        var member = Read(put, at.Call.Now);
        if (member.Lfdi != at.Subject.Lfdi)
        {
            throw Refused.Value("The lFDI of an AggregatedDevice never changes. Delete it, and post another.");
        }

        await EditAsync(at, body, known => With(known, member));
        return Outcome.Done;
    }

    private async Task<Outcome> PutPriorityAsync(Place<DeviceEntry> at, AggregationPriority put, Body body)
    {
        var order = new AggregationOrder(
            Mrids.Canonical(put.MRID),
            [.. put.PriorityData.Select(data => WireLfdis.Read(data.LFDI))]
        );
        if (order.Lfdis.Length is 0 or > Aggregation.MaxMembers || order.Lfdis.Distinct().Count() != order.Lfdis.Length)
        {
            throw Refused.Value($"An AggregationPriority names 1 to {Aggregation.MaxMembers} LFDIs, each once.");
        }

        await EditAsync(at, body, before => before with { Priority = order });
        return Outcome.Done;
    }

    /// <returns>The aggregation as it was before.</returns>
    private Task<Aggregation> EditAsync(Place at, Body? body, Func<Aggregation, Aggregation> edit) =>
        parts.CommitAsync(at, body, (change, entry) =>
        {
            var before = Of(entry);
            if (edit(before) is var after && after != before)
            {
                change.Put(after);
            }

            return before;
        });
}
