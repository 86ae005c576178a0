using Sep2Server.Tests.Links;

namespace Sep2Server.Tests.ClsEedi;

/// <summary>A server whose device <c>plant</c> is a control box.</summary>
public abstract class ClsEediTest : LinkTest
{
    protected const string Tunnelled = $""" "protocol": "clseedi", {Tunnel}""";

    /// <param name="settings">Further fields of the link, each with a comma before it.</param>
    internal async Task<ScriptedBox> StartWithBoxAsync(string settings = "")
    {
        await StartAsync();
        await AddAsync(Tunnelled + settings);
        return await DialBoxAsync();
    }

    internal async Task<ScriptedBox> DialBoxAsync()
    {
        var box = new ScriptedBox(await DialAsync());
        await box.StartAsync();
        await OnlineAsync();
        return box;
    }

    internal Task NotedAsync(string part) => UntilAsync(part, async () =>
        {
            var notes =
                $"{(await Rig.Api.GetAsync("/devices/plant"))["notes"]?.AsArray().Aggregate("", (all, note) => $"{all}\n{note}")}";
            return notes.Contains(part, StringComparison.Ordinal) ? part : notes;
        });
}
