using Sep2.Schema;

namespace Sep2.Field;

/// <summary>What one complete poll of a function set's programs has found.</summary>
/// <param name="Rate">That of the fastest program list.</param>
internal sealed record EventPrograms<TProgram, TEvent>(
    IReadOnlyList<TProgram> Programs,
    IReadOnlyList<(TEvent Event, byte Primacy)> Events,
    IReadOnlyList<string> Subscribable,
    TimeSpan Rate
);

internal static class EventPrograms
{
    public static Task<EventPrograms<DemandResponseProgram, EndDeviceControl>> ReadLoadControlsAsync(
        ServerView server,
        CancellationToken cancel
    ) =>
        ReadAsync<DemandResponseProgramList, DemandResponseProgram, EndDeviceControlList, EndDeviceControl>(
            server.Http,
            server.Links(assignment => assignment.DemandResponseProgramListLink),
            list => (list.DemandResponseProgram, list.PollRate),
            program => (program.EndDeviceControlListLink, program.Primacy),
            list => list.EndDeviceControl,
            cancel
        );

    public static Task<EventPrograms<MessagingProgram, TextMessage>> ReadMessagesAsync(
        ServerView server,
        CancellationToken cancel
    ) =>
        ReadAsync<MessagingProgramList, MessagingProgram, TextMessageList, TextMessage>(
            server.Http,
            server.Links(assignment => assignment.MessagingProgramListLink),
            list => (list.MessagingProgram, list.PollRate),
            program => (program.TextMessageListLink, program.Primacy),
            list => list.TextMessage,
            cancel
        );

    /// <summary>All or nothing: a part of the programs could make a lesser event win.</summary>
    private static async Task<EventPrograms<TProgram, TEvent>> ReadAsync<TProgramList, TProgram, TEventList, TEvent>(
        Sep2Http http,
        List<string> programLists,
        Func<TProgramList, (List<TProgram> Programs, uint? PollRate)> contentOf,
        Func<TProgram, (Link? Events, byte Primacy)> placeOf,
        Func<TEventList, List<TEvent>> eventsOf,
        CancellationToken cancel
    )
        where TProgramList : SubscribableList
        where TEventList : SubscribableList
    {
        List<TProgram> programs = [];
        List<(TEvent, byte)> events = [];
        List<string> subscribable = [];
        List<uint?> rates = [];
        foreach (var href in programLists)
        {
            var list = await http.ListAsync<TProgramList, TProgram>(href, page => contentOf(page).Programs, cancel);
            programs.AddRange(contentOf(list).Programs);
            rates.Add(contentOf(list).PollRate);
            subscribable.AddRange(Wire.TakesSubscriptions(list.Subscribable) ? [href] : []);
        }

        foreach (
            var (link, primacy) in programs
                .Select(placeOf)
                .Where(place => place.Events is not null)
                .DistinctBy(place => place.Events!.Href)
        )
        {
            var list = await http.ListAsync(link!.Href, eventsOf, cancel);
            events.AddRange(eventsOf(list).Select(listed => (listed, primacy)));
            subscribable.AddRange(Wire.TakesSubscriptions(list.Subscribable) ? [link.Href] : []);
        }

        return new(programs, events, subscribable, Wire.Rate(rates.Min()));
    }
}
