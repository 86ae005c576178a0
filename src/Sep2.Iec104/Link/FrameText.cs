using System.Globalization;

namespace Sep2.Iec104;

/// <summary>Frames for people to read.</summary>
public static class FrameText
{
    /// <param name="header">At least six octets.</param>
    public static int LengthOf(ReadOnlySpan<byte> header) => 2 + header[1];

    public static string Describe(ReadOnlySpan<byte> frame) =>
        frame switch
        {
            { Length: < Apci.Size } or [not Apci.Start, ..] => "not a 104 frame",
            [_, _, var control, ..] when (control & 1) == 0 =>
                $"I {Apci.SendSequence(frame)}/{Apci.ReceiveSequence(frame)} {Describe(new Asdu(frame[Apci.Size..].ToArray()))}",
            [_, _, Apci.Supervisory, ..] => $"S {Apci.ReceiveSequence(frame)}",
            [_, _, Apci.StartAct, ..] => "STARTDT act",
            [_, _, Apci.StartCon, ..] => "STARTDT con",
            [_, _, Apci.StopAct, ..] => "STOPDT act",
            [_, _, Apci.StopCon, ..] => "STOPDT con",
            [_, _, Apci.TestAct, ..] => "TESTFR act",
            [_, _, Apci.TestCon, ..] => "TESTFR con",
            _ => "an unknown control frame",
        };

    private static string Describe(Asdu asdu) =>
        asdu.FindFault()
        ?? $"{asdu.Type} {asdu.Cause}{(asdu.IsNegative ? " negative" : "")}, common address {asdu.Station}{string.Concat(Objects(asdu).Select(text => $"; {text}"))}";

    private static IEnumerable<string> Objects(Asdu asdu) =>
        asdu.Count == 0 ? []
        : asdu.Type.IsCommand() && CommandCodec.Read(asdu, TimeZoneInfo.Utc) is var (command, select)
            ? [$"IOA {command.Address} = {Number(command.Value)}{(select ? " select" : "")}"]
        : !asdu.Type.IsMonitoring() ? []
        : Enumerable
            .Range(0, asdu.Count)
            .Select(index =>
                new PointCodec(asdu.Type, TimeZoneInfo.Utc).Read(asdu.AddressAt(index), asdu.ElementAt(index), default)
            )
            .Select(point =>
                $"IOA {point.Address} = {Number(point.Value)}{(point.Quality == default ? "" : $" {point.Quality}")}"
            );

    private static string Number(double value) => value.ToString("G10", CultureInfo.InvariantCulture);
}
