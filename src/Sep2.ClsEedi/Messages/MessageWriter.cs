using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sep2.ClsEedi;

public static class MessageWriter
{
    // Measurements are written in thousandths.
    private const int Scale = -3;

    /// <param name="source">Names the sender.</param>
    public static byte[] Write(ClsMessage message, string source)
    {
        var data = new JsonObject { ["protocol"] = ClsMessage.Version };
        var envelope = new JsonObject
        {
            ["specversion"] = "1.0",
            ["type"] = ClsMessage.TypePrefix + Fill(data, message),
            ["id"] = message.Id,
            ["source"] = source,
        };
        Put(envelope, "relation", message.Relation);
        envelope["data"] = data;
        return JsonSerializer.SerializeToUtf8Bytes(envelope);
    }

    /// <returns>The last part of the message's type.</returns>
    private static string Fill(JsonObject data, ClsMessage message)
    {
        switch (message)
        {
            case AckMessage ack:
                data["errorNumber"] = (int)ack.Error;
                return "ack";
            case ControlMessage control:
                PutSettings(data, control.Limits, control.Failsafes, control.Trust);
                return "control";
            case StateMessage state:
                data["timestamp"] = state.Time.ToUnixTimeSeconds();
                PutSettings(data, state.Limits, state.Failsafes, state.Trust);
                Put(data, "measurements", state.Meters.Count == 0 ? null : ListOf(state.Meters, MeterOf));
                Put(data, "supportedEebusUseCases", ListOf(state.UseCases, name => name));
                return "state";
            default:
                return "read";
        }
    }

    private static void PutSettings(
        JsonObject data,
        IReadOnlyDictionary<Flow, Limit>? limits,
        IReadOnlyDictionary<Flow, long>? failsafes,
        IReadOnlyList<TrustedAppliance>? trust
    )
    {
        foreach (var (flow, path) in WireNames.Flows)
        {
            if (limits?.GetValueOrDefault(flow) is { } limit)
            {
                Put(data, $"limits.{path}.value", limit.Watts);
                Put(data, $"limits.{path}.active", limit.IsActive);
                Put(data, $"limits.{path}.duration", limit.Seconds);
            }

            if (failsafes is not null && failsafes.TryGetValue(flow, out var watts))
            {
                Put(data, $"failsafes.{path}", watts);
            }
        }

        Put(data, "trust", ListOf(trust, ApplianceOf));
    }

    private static JsonObject ApplianceOf(TrustedAppliance appliance) =>
        appliance.Ski is { } ski ? new() { ["ski"] = ski } : new() { ["certificate"] = appliance.Certificate };

    private static JsonObject MeterOf(MeterValues meter)
    {
        var source = WireNames.Sources.Single(known => known.Source == meter.Source).Name;
        var json = new JsonObject { ["id"] = meter.Id, ["source"] = source };
        foreach (var (point, path) in WireNames.Points)
        {
            if (meter.Values.TryGetValue(point, out var value))
            {
                Put(json, $"{path}.number", (long)Math.Round(value * Math.Pow(10, -Scale)));
                Put(json, $"{path}.scale", Scale);
            }
        }

        return json;
    }

    private static JsonArray? ListOf<T>(IReadOnlyList<T>? items, Func<T, JsonNode?> write) =>
        items is null ? null : new([.. items.Select(write)]);

    /// <summary>Sets a member, and makes the objects that lead to it. Null sets nothing.</summary>
    private static void Put(JsonNode parent, string path, JsonNode? value)
    {
        if (value is null)
        {
            return;
        }

        var names = path.Split('.');
        foreach (var name in names[..^1])
        {
            parent = parent[name] ??= new JsonObject();
        }

        parent[names[^1]] = value;
    }
}
