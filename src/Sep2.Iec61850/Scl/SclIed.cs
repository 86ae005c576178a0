using System.Xml.Linq;

namespace Sep2.Iec61850;

/// <summary>Reads one IED element into a model.</summary>
internal sealed class SclIed(XElement ied, SclTypes types, SclWarnings warnings, string edition)
{
    private readonly string _name = ied.Text("name");
    private readonly List<XElement> _devices =
    [
        .. ied.Children("AccessPoint")
            .SelectMany(point => point.Children("Server"))
            .SelectMany(server => server.Children("LDevice")),
    ];

    public IedModel Read()
    {
        IedModel model;
        try
        {
            model = new(
                _devices.Select(device => new MmsMember(
                    DomainOf(device),
                    new(device.Children("LN0", "LN").Select(ReadNode))
                ))
            )
            {
                Name = _name,
                Address = ReadAddress(),
            };
        }
        catch (MalformedException e)
        {
            throw ied.Error($"the IED {_name} is too large: {e.Message}");
        }

        var dataSets = new List<DataSet>();
        foreach (var node in _devices.SelectMany(device => device.Children("LN0", "LN")))
        {
            var name = new ObjectName(DomainOf(node.Parent!), NameOf(node, "inst"));
            dataSets.AddRange(node.Children("DataSet").Select(dataSet => ReadDataSet(model, name, dataSet)));
            SclReportControls.SetValues(model, name, node);
            if (model.Find(name) is { } slot)
            {
                foreach (var instance in node.Children("DOI"))
                {
                    ReadInstance(
                        model,
                        instance,
                        [.. Enumerable.Range(0, slot.Count).Select(constraint => slot[constraint])]
                    );
                }
            }
        }

        model.DataSets = dataSets;
        return model;
    }

    private static string NameOf(XElement node, string instance) =>
        node.Text("prefix") + node.Text("lnClass") + node.Text(instance);

    private string DomainOf(XElement device) =>
        device.Text("ldName") is not "" and var name ? name : _name + device.Text("inst");

    private string DomainOf(string instance) =>
        _devices.Find(device => device.Text("inst") == instance) is { } found ? DomainOf(found) : _name + instance;

    private MmsMember ReadNode(XElement node) =>
        new(
            NameOf(node, "inst"),
            new(
                types
                    .OfNode(node)
                    .Concat(SclReportControls.Types(ied, node, edition))
                    .OrderBy(constraint => SclTypes.RankOf(constraint.Name))
            )
        );

    private DataSet ReadDataSet(IedModel model, ObjectName node, XElement dataSet)
    {
        var members = new List<ObjectName>();
        foreach (var member in dataSet.Children("FCDA"))
        {
            string[] path = [NameOf(member, "lnInst"), member.Text("fc"), member.Text("doName"), member.Text("daName")];
            var domain = member.Text("ldInst") is "" ? node.Domain : DomainOf(member.Text("ldInst"));
            members.Add(new(domain, string.Join('$', path.Where(part => part is not "")).Replace('.', '$')));
            if (!model.Has(members[^1]))
            {
                // It stays, since reports name members by their position.
                warnings.Add(
                    member,
                    $"the data set {dataSet.Text("name")} names {members[^1]}, which is no whole variable of the model"
                );
            }
        }

        return new(node / dataSet.Text("name"), members);
    }

    // An instance names no functional constraint, so it is looked for under each.
    private void ReadInstance(IedModel model, XElement instance, List<Slot> parents)
    {
        var index = (int)Math.Min(instance.Number("ix"), int.MaxValue);
        var slots = parents
            .Select(parent => parent.Member(instance.Text("name")))
            .OfType<Slot>()
            .Select(slot => slot.Type.Element is not null && index < slot.Count ? slot[index] : slot)
            .ToList();
        if (slots is [])
        {
            warnings.Add(instance, $"{instance.Text("name")} is not in its type and is left out");
            return;
        }

        foreach (var slot in slots.Where(slot => slot.IsLeaf))
        {
            if (types.ValueOf(instance, slot.Type) is { } value)
            {
                model.InstanceValues[slot.First] =
                    value.Text is ['@', .. var rest] && slot.Type.Size == -129 ? MmsValue.Of(_name + rest) : value;
            }
        }

        foreach (var child in instance.Children("SDI", "DAI"))
        {
            ReadInstance(model, child, slots);
        }
    }

    private OsiAddress? ReadAddress()
    {
        var parameters = ied.Parent!.Children("Communication")
            .SelectMany(section => section.Children("SubNetwork"))
            .SelectMany(network => network.Children("ConnectedAP"))
            .Where(point => point.Text("iedName") == _name)
            .SelectMany(point => point.Children("Address"))
            .Take(1)
            .SelectMany(address => address.Children("P"));
        OsiAddress? result = null;
        foreach (var parameter in parameters)
        {
            var (address, text) = (result ?? new(), parameter.Value.Trim().Trim('"'));
            try
            {
                result = parameter.Text("type") switch
                {
                    "OSI-TSEL" => address with { TSelector = text },
                    "OSI-SSEL" => address with { SSelector = text },
                    "OSI-PSEL" => address with { PSelector = text },
                    "OSI-AP-Title" => address with { ApTitle = text },
                    "OSI-AE-Qualifier" when int.TryParse(text, out var qualifier) => address with
                    {
                        AeQualifier = qualifier,
                    },
                    _ => result,
                };
            }
            catch (FormatException e)
            {
                warnings.Add(parameter, e.Message);
            }
        }

        return result;
    }
}
