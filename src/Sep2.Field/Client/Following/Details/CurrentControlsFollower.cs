using Sep2.Fleet;
using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>Puts the modes that the device follows as CurrentDERControls, where a server of 2023 links to that.</summary>
internal sealed class CurrentControlsFollower(FollowerContext context) : IFollower
{
    private ModeSet? _seen;
    private (string Href, ModeSet Modes)? _reported;

    public string Name => "Reporting the modes in force";

    public async Task<TimeSpan> PollAsync(ServerView server, CancellationToken cancel)
    {
        if (server.Http.Edition != Edition.Sep2023 || context.Applied is not { } applied)
        {
            return Wire.Rate(null);
        }

        if (
            (await server.ReadDerAsync(cancel))?.CurrentDERControlsLink?.Href is { } href
            && !_reported.Equals((href, applied.Modes))
        )
        {
            await context.UnlessRefusedAsync(
                "our CurrentDERControls",
                server.Http.PutAsync(href, CurrentControlsWriter.Write(applied, context.Clock.Now), cancel)
            );
            _reported = (href, applied.Modes);
        }

        return Wire.Rate(null);
    }

    public DateTimeOffset? Step(DateTimeOffset now, DerReading? reading)
    {
        if (context.Applied?.Modes is { } modes && !modes.Equals(_seen))
        {
            _seen = modes;
            context.PollSoon(this);
        }

        return null;
    }
}
