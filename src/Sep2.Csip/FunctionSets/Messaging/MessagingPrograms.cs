namespace Sep2.Csip;

/// <summary>The messages in one locale, as one device has them at one time.</summary>
internal sealed class ServedLocale(string locale, byte[] mrid, Func<EventList<MessageEvent>> listEvents)
{
    public string Locale => locale;

    public byte[] Mrid => mrid;

    public EventList<MessageEvent> Events => field ??= listEvents();
}

/// <summary>
/// A device's MessagingPrograms. One stays listed until its last message leaves memory. It then goes by a commit and not
/// by the clock, so subscribers hear of its going and of its return.
/// </summary>
internal sealed class MessagingPrograms(MessageIndex messageIndex, ProgramIndex programIndex, Mrids mrids)
    : IItems<DeviceEntry, ServedLocale>
{
    // The standard's primacy for a contracted service provider.
    private const byte Primacy = 1;

    public bool HasAny(Place at) => !messageIndex.IsEmpty && LocalesOf(at.Device!).Any();

    public string VersionOfList(Place<DeviceEntry> at) =>
        string.Join(";", LocalesOf(at.Subject).Order(StringComparer.Ordinal));

    public ValueTask<Slice<ServedLocale>> ListAsync(Place<DeviceEntry> list, Page page) => new(page.Of(Listed(list)));

    public ValueTask<ServedLocale?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(Listed(list).Find(served => name.Span.SequenceEqual(served.Locale)));

    public string NameOf(ServedLocale item) => item.Locale;

    public ValueTask<Resource> ShowAsync(Place<ServedLocale> at) =>
        new(
            new MessagingProgram
            {
                MRID = at.Subject.Mrid,
                Description = at.Subject.Locale,
                Locale = at.Subject.Locale,
                Primacy = Primacy,
            }
        );

    private IEnumerable<string> LocalesOf(DeviceEntry entry) =>
        messageIndex.ProgramsOf(entry.Key, programIndex.Of(entry));

    private List<ServedLocale> Listed(Place<DeviceEntry> at) =>
        [
            .. LocalesOf(at.Subject)
                .Select(locale => new ServedLocale(
                    locale,
                    mrids.Of(MessagingFunctionSet.MridKind, default, locale),
                    () => EventsOf(locale, at.Subject, at.Call)
                ))
                .OrderByDescending(served => Convert.ToHexString(served.Mrid), StringComparer.Ordinal),
        ];

    private EventList<MessageEvent> EventsOf(string locale, DeviceEntry entry, Call call) =>
        new(
            messageIndex
                .Reaching(entry.Key, programIndex.Of(entry), locale, call.Now - EventListing.CompletedListed)
                .Select(found => new MessageEvent(
                    found.Event,
                    mrids.Of(MessagingFunctionSet.MridKind, found.Event.Key),
                    found.Reach.Since
                )
                {
                    ListedUntil = EventListing.ListedUntil(found.Event.Interval.End, call.Edition),
                    CancelledAt = found.Reach.CancelledAt,
                }),
            call.Now
        );
}
