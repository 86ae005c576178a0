namespace Sep2.Csip;

/// <summary>The modes that a device says are in force on it. They are shown to users, and nothing acts on them.</summary>
internal sealed class CurrentDerControls(ClientParts parts, CsipOptions options)
{
    public void Declare(Node<DeviceEntry> der) =>
        der.Single("cur", Show)
            .When(DetailFunctionSet.Is2023)
            .LinkedWhen(at => options.OptionalResources || at.Subject.Parts<CurrentControls>().Any())
            .Takes<CurrentDERControls>(Methods.Put, (at, put, body) =>
                parts.ReplaceAsync(at, body, Read(at.Subject, put, body))
            );

    private static CurrentDERControls? Show(Place<DeviceEntry> at)
    {
        if (at.Subject.Parts<CurrentControls>().FirstOrDefault() is not { } stored)
        {
            return null;
        }

        var sent = (CurrentDERControls)SepXml.Read(stored.Original).Value;
        sent.Href = null;
        return sent;
    }

    private static CurrentControls Read(DeviceEntry entry, CurrentDERControls put, Body body)
    {
        try
        {
            var byIsCurve = WireModes.ElementsOf(put).ToLookup(element => element.Value is DERCurve);
            return new(
                entry.Key,
                WireValues.TimeOf(put.UpdatedTime, "updatedTime"),
                WireModes.Read(byIsCurve[false]),
                [.. byIsCurve[true].Select(element => CurveOf(element.Mode, (DERCurve)element.Value!))],
                body.Xml
            );
        }
        catch (InvalidDataException wrong)
        {
            throw Refused.Value(wrong.Message);
        }
    }

    private static CurrentCurve CurveOf(Mode mode, DERCurve wire) =>
        new(
            mode,
            [
                .. wire.CurveData.Select(point => new CurvePoint(
                    WireModes.Scaled(point.Xvalue, wire.XMultiplier),
                    WireModes.Scaled(point.Yvalue, wire.YMultiplier)
                )),
            ]
        );
}
