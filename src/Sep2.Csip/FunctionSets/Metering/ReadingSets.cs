namespace Sep2.Csip;

internal sealed class ReadingSets(IFleetStore store) : IItems<Register, MirrorReadingSet>
{
    public async ValueTask<Slice<MirrorReadingSet>> ListAsync(Place<Register> list, Page page) =>
        (await store.ReadNewestAsync(list.Subject.Meter.Device, list.Subject.Sets, page)).Select(Read);

    public async ValueTask<MirrorReadingSet?> FindAsync(Place<Register> list, ReadOnlyMemory<char> name) =>
        Key.TryParse(name.Span, out var key)
        && await store.FindDocumentAsync(list.Subject.Meter.Device, list.Subject.SetAlias(key)) is { } document
            ? Read(document)
            : null;

    public string NameOf(MirrorReadingSet item) => Mirror.KeyOf(item.MRID).ToString();

    public ValueTask<Resource> ShowAsync(Place<MirrorReadingSet> at) =>
        new(
            new ReadingSet
            {
                MRID = at.Subject.MRID,
                Description = at.Subject.Description,
                Version = at.Subject.Version,
                TimePeriod = at.Subject.TimePeriod,
            }
        );

    private static MirrorReadingSet Read(DeviceDocument document) =>
        document.Read<MirrorMeterReading>().MirrorReadingSet[0];
}

internal sealed record NumberedReading(int Number, WireReading Reading);

internal sealed class SetReadings : IItems<MirrorReadingSet, NumberedReading>
{
    public ValueTask<Slice<NumberedReading>> ListAsync(Place<MirrorReadingSet> list, Page page) =>
        new(page.Of(Of(list.Subject)));

    public ValueTask<NumberedReading?> FindAsync(Place<MirrorReadingSet> list, ReadOnlyMemory<char> name) =>
        new(Of(list.Subject).Find(reading => name.Span.SequenceEqual(NameOf(reading))));

    public string NameOf(NumberedReading item) => $"{item.Number}";

    public ValueTask<Resource> ShowAsync(Place<NumberedReading> at) => new(at.Subject.Reading);

    private static List<NumberedReading> Of(MirrorReadingSet set) =>
        [
            .. set
                .Reading.OrderBy(reading =>
                    (ReadingPeriods.NumberOf(reading), reading.ConsumptionBlock, reading.TouTier)
                )
                .Select((reading, index) => new NumberedReading(index, reading)),
        ];
}
