namespace Sep2.Csip;

/// <summary>Takes the Responses to DefaultDERControls, which only 2023 has. The latest for each program is kept.</summary>
internal sealed class DefaultResponses(Publications publications, ProgramIndex programIndex, DerPrograms programs)
    : IEventOwner
{
    // In the order of their bits in defaultsResponded.
    private static readonly Mode[] Settings =
    [
        Mode.EsDelaySeconds,
        Mode.EsHighFreqHz,
        Mode.EsHighVoltPct,
        Mode.EsLowFreqHz,
        Mode.EsLowVoltPct,
        Mode.EsRampSeconds,
        Mode.EsRandomDelaySeconds,
        Mode.GradWPct,
        Mode.SoftGradWPct,
    ];

    public MridKind Kind => DerMrids.DefaultControl;

    public ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response)
    {
        var entry = response.Device;
        var group = programIndex.Of(entry).EverAssigned.FirstOrDefault(assigned => assigned.Key == subject);
        if (response.Edition != Edition.Sep2023 || (group is null && subject != entry.Key))
        {
            return default;
        }

        var served = publications.Of(entry, response.Edition, response.Now).Find(group?.Key ?? DeviceProgram.OwnKey);
        var isCurrent =
            served is not null && programs.DefaultMridOf(served, entry.Key).SequenceEqual(response.Posted.Subject);
        var said = new DefaultResponse(
            entry.Key,
            group?.Key,
            response.ReadState(),
            response.Time,
            response.Posted.Status,
            [.. ModesOf(response.Posted)]
        )
        {
            Default = isCurrent ? group?.DefaultControl ?? entry.Device.DefaultControl : null,
        };
        return new(new ResponseEffect([]) { Write = change => Keep(change, entry, said) });
    }

    private static IEnumerable<Mode> ModesOf(Response posted) =>
        posted is DefaultDERControlResponse details
            ? ModeNumbers
                .Decode(Edition.Sep2023, details.ModesResponded, details.ModesResponded2, null, null)
                .Concat(Settings.Where((_, bit) => details.DefaultsResponded.HasBit(bit)))
            : [];

    // A Response that comes late must not replace a newer one.
    private static void Keep(Change change, DeviceEntry entry, DefaultResponse said)
    {
        var known = entry.Parts<DefaultResponse>().FirstOrDefault(other => other.Group == said.Group);
        if (!(known?.Time > said.Time))
        {
            change.Put(said with { Changed = known?.Changed ?? default });
        }
    }
}
