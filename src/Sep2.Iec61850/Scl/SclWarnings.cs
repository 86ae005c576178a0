using System.Xml.Linq;

namespace Sep2.Iec61850;

internal sealed class SclWarnings
{
    private const int Limit = 200;

    public List<string> All { get; } = [];

    public void Add(XElement element, string text)
    {
        if (All.Count <= Limit)
        {
            All.Add($"line {element.Line()}: {(All.Count < Limit ? text : "further warnings are left out")}");
        }
    }
}
