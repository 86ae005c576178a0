using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>How often 2030.5 clients poll and post, in seconds. The server, a group and a device each have these fields.</summary>
internal record RatesBody
{
    [JsonPropertyOrder(1)]
    public uint? PollRate { get; init; }

    [JsonPropertyOrder(1)]
    public uint? PostRate { get; init; }

    /// <summary>Resources that are polled at a rate of their own.</summary>
    [JsonPropertyOrder(1)]
    public Dictionary<PolledResource, uint>? PollRates { get; init; }

    public static T With<T>(T body, Rates rates)
        where T : RatesBody =>
        body with
        {
            PollRate = rates.Poll,
            PostRate = rates.Post,
            PollRates = rates.PollByResource?.ToDictionary(),
        };

    public Rates ToRates() =>
        PollRate is null && PostRate is null && PollRates is not { Count: > 0 }
            ? Rates.Unset
            : new(PollRate, PostRate)
            {
                PollByResource = PollRates is { Count: > 0 } ? PollRates.ToImmutableSortedDictionary() : null,
            };
}

internal static class RateRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var rates = api.MapGroup("/rates").WithTags("Server");
        rates.MapGet("", Show).WithSummary("The rates for devices that get none from themselves or a group");
        rates
            .MapPut("", async (Body<RatesBody> body, Actor actor, RateIndex rateIndex, RateCommands commands) =>
            {
                await commands.SetServerRatesAsync(actor, body.Read().ToRates());
                return Show(rateIndex);
            })
            .WithSummary("Set the server's rates");
    }

    private static RatesBody Show(RateIndex rateIndex) => RatesBody.With(new RatesBody(), rateIndex.Server.Rates);
}
