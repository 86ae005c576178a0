using System.Text.Json;

namespace Sep2.ClsEedi;

/// <summary>Reads a message of any version 1. Unknown members and unknown sources of measurements are ignored.</summary>
public static class MessageReader
{
    private const string Ack = $"{ClsMessage.TypePrefix}ack";
    private const string Control = $"{ClsMessage.TypePrefix}control";
    private const string ReadRequest = $"{ClsMessage.TypePrefix}read";
    private const string State = $"{ClsMessage.TypePrefix}state";

    /// <exception cref="MessageException">It is malformed, or of another major version.</exception>
    public static ClsMessage Read(ReadOnlyMemory<byte> payload)
    {
        try
        {
            using var document = JsonDocument.Parse(payload);
            return ReadEnvelope(new(document.RootElement, ""));
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            // A string that is no valid Unicode fails only once it is read.
            throw new MessageException(AckError.Schema, $"it is no valid JSON ({failure.Message.TrimEnd('.')})");
        }
    }

    private static ClsMessage ReadEnvelope(JsonMember root)
    {
        var (type, id, relation) = (
            root.Required("type").Text(),
            root.Required("id").Text(),
            root.Find("relation")?.Text()
        );
        try
        {
            var data = root.Required("data");
            RequireOurMajorVersion(data.Required("protocol").Text());
            return ReadData(type, data) with { Id = id, Relation = relation };
        }
        catch (MessageException refusal)
        {
            // Nothing answers an acknowledgement, or two ends would refuse each other for ever.
            var isRequest = type == ReadRequest || (type == Control && relation is null);
            var isOwedAnswer = isRequest || (type != Ack && refusal.Error == AckError.Protocol);
            refusal.Answer = isOwedAnswer ? new(refusal.Error) { Relation = id } : null;
            refusal.Acknowledges = type == Ack ? relation : null;
            throw;
        }
    }

    private static void RequireOurMajorVersion(string version)
    {
        if (version.Split('.')[0] != ClsMessage.Version.Split('.')[0])
        {
            throw new MessageException(
                AckError.Protocol,
                $"its CLS.EEDI version {version} has another major version than {ClsMessage.Version}"
            );
        }
    }

    private static ClsMessage ReadData(string type, JsonMember data) =>
        type switch
        {
            Ack => new AckMessage((AckError)data.Required("errorNumber").Whole(most: int.MaxValue)),
            ReadRequest => new ReadMessage(),
            Control => new ControlMessage
            {
                Limits = ByFlow(data.Find("limits"), ReadLimit),
                Failsafes = ByFlow(data.Find("failsafes"), watts => watts.Whole()),
                Trust = data.Find("trust")?.Items(ReadAppliance),
            },
            State => new StateMessage(ReadTime(data.Required("timestamp")))
            {
                Limits = ByFlow(data.Find("limits"), ReadLimit),
                Failsafes = ByFlow(data.Find("failsafes"), watts => watts.Whole()),
                Trust = data.Find("trust")?.Items(ReadAppliance),
                Meters = [.. data.Find("measurements")?.Items(ReadMeter).OfType<MeterValues>() ?? []],
                UseCases = data.Find("supportedEebusUseCases")?.Items(name => name.Text()),
            },
            _ => throw new MessageException(AckError.Schema, $"its type '{type}' is unknown"),
        };

    private static DateTimeOffset ReadTime(JsonMember seconds) =>
        DateTimeOffset.FromUnixTimeSeconds(seconds.Whole(most: DateTimeOffset.MaxValue.ToUnixTimeSeconds()));

    private static Dictionary<Flow, T>? ByFlow<T>(JsonMember? parent, Func<JsonMember, T> read) =>
        parent is { } member ? ReadEach(member, WireNames.Flows, read) : null;

    private static Dictionary<TKey, T> ReadEach<TKey, T>(
        JsonMember parent,
        (TKey Key, string Path)[] places,
        Func<JsonMember, T> read
    )
        where TKey : notnull
    {
        var values = new Dictionary<TKey, T>();
        foreach (var (key, path) in places)
        {
            if (parent.Find(path) is { } member)
            {
                values[key] = read(member);
            }
        }

        return values;
    }

    private static Limit ReadLimit(JsonMember limit) =>
        new(
            limit.Required("value").Whole(),
            limit.Required("active").Flag(),
            limit.Find("duration")?.Whole(most: uint.MaxValue)
        );

    private static TrustedAppliance ReadAppliance(JsonMember appliance) =>
        new(appliance.Find("ski")?.Text(), appliance.Find("certificate")?.Text());

    private static MeterValues? ReadMeter(JsonMember meter)
    {
        var name = meter.Required("source").Text();
        return WireNames.Sources.Where(known => known.Name == name).ToList() is [var (source, _)]
            ? new(meter.Required("id").Text(), source, ReadEach(meter, WireNames.Points, ReadScaled))
            : null;
    }

    // Dividing by a power of ten gives 230.5 where multiplying by its inverse may not.
    private static double ReadScaled(JsonMember value)
    {
        var number = value.Required("number").Whole(long.MinValue);
        var scale = value.Required("scale").Whole(short.MinValue, short.MaxValue);
        return scale < 0 ? number / Math.Pow(10, -scale) : number * Math.Pow(10, scale);
    }
}
